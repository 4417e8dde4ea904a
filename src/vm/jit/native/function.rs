//! One compiled loop and its executable memory.

#![allow(unsafe_code)]

use std::sync::atomic::AtomicBool;

use cranelift_codegen::ir::{AbiParam, types};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use dashu_int::Word;

use super::frame_layout::FrameLayout;

type EntryPoint =
    unsafe extern "C" fn(frame: *mut Word, cancellation_flag: *const AtomicBool) -> i64;

pub struct NativeFunction {
    entry: EntryPoint,
    frame_cell_count: usize,
    _memory: ExecutableMemory,
}

/// Frees the module's memory on drop, which Cranelift does not do.
struct ExecutableMemory(Option<JITModule>);

/// Returns `None` if Cranelift does not support the host.
pub fn detect_host_isa() -> Option<OwnedTargetIsa> {
    if Word::BITS != u64::BITS {
        return None;
    }
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    // A loop with many variables has a frame of several pages. Windows grows a stack one page at a time.
    flags.set("enable_probestack", "true").ok()?;
    flags.set("probestack_strategy", "inline").ok()?;
    flags
        .set("enable_verifier", if cfg!(any(test, feature = "fuzzing")) { "true" } else { "false" })
        .ok()?;
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

impl NativeFunction {
    /// Compiles the function that `emit` builds. It must not access frame cells beyond those of
    /// `layout`. Returns `None` if the system refuses executable memory.
    pub fn new(
        target: &OwnedTargetIsa,
        layout: &FrameLayout,
        emit: impl FnOnce(&mut FunctionBuilder),
    ) -> Option<Self> {
        let builder = JITBuilder::with_isa(target.clone(), default_libcall_names());
        let mut memory = ExecutableMemory(Some(JITModule::new(builder)));
        let module = memory.0.as_mut()?;

        let mut context = module.make_context();
        context.func.signature.params.extend([AbiParam::new(target.pointer_type()); 2]);
        context.func.signature.returns.push(AbiParam::new(types::I64));
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        emit(&mut builder);
        builder.finalize(module.target_config());

        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(id, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the address is that of finished code with the signature given above, in the
        // host's C calling convention, which `make_context` chooses.
        let entry = unsafe {
            std::mem::transmute::<*const u8, EntryPoint>(module.get_finalized_function(id))
        };
        Some(Self { entry, frame_cell_count: layout.count_frame_cells(), _memory: memory })
    }

    /// Runs on `frame`, which holds the fuel and then the variables. Returns the index of the next
    /// op.
    #[inline]
    pub fn call(&self, frame: &mut [Word], cancellation_flag: &AtomicBool) -> usize {
        let frame = &mut frame[..self.frame_cell_count];
        // SAFETY: the code lives as long as `self`. It calls nothing and accesses no memory but the
        // first `frame_cell_count` cells of the frame, which the slice above holds, and
        // `cancellation_flag`, which it only reads, atomically.
        unsafe { (self.entry)(frame.as_mut_ptr(), cancellation_flag) as usize }
    }
}

impl Drop for ExecutableMemory {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the only pointer into this memory is in the `NativeFunction` that owns it,
            // and a call borrows that, so none is running and none can follow.
            unsafe { module.free_memory() }
        }
    }
}
