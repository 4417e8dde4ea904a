//! Compiles a statement that a rules file defines, by substituting the code of its parts into its
//! template.

use super::{CompileResult, Compiler};
use crate::syntax::ast::{FormArgument, FormInstance};
use crate::syntax::form::{CodeTemplateItem, TemplateVariable};
use crate::syntax::{SimpleInstruction, Span, SyntaxError, SyntaxErrorKind, normalize_name};
use crate::vm::SourceMapKind;

impl Compiler<'_> {
    pub(super) fn compile_form_instance(&mut self, instance: &FormInstance) -> CompileResult {
        let no_code = SyntaxError { kind: SyntaxErrorKind::NoCode, span: instance.keyword };
        let template = self.forms.get_code_template(&instance.form).ok_or(no_code)?;
        self.compile_template(template, instance, SourceMapKind::Statement)
    }

    /// Each sequence of instructions that corresponds to one statement gets a source map entry of
    /// this `kind`.
    fn compile_template(
        &mut self,
        template: &[CodeTemplateItem],
        instance: &FormInstance,
        kind: SourceMapKind,
    ) -> CompileResult {
        let (header, part) = (instance.header, |part_index: usize| &instance.arguments[part_index]);
        let mut is_in_entry = false;
        for (index, instruction) in template.iter().enumerate() {
            if is_operation(instruction, instance) && !std::mem::replace(&mut is_in_entry, true) {
                let (kind, span) = self.select_source_entry(&template[index..], instance, kind);
                self.builder.add_source_entry(kind, span);
            }
            let name = |target| self.resolve_variable(target, instance);
            match instruction {
                CodeTemplateItem::Hole(part_index) => match *part(*part_index) {
                    FormArgument::Statement(ref statement) => self.compile_statement(statement)?,
                    FormArgument::Expression(id) => self.compile_expression(id)?,
                    FormArgument::Variable(name) => {
                        self.builder.emit_fetch(&normalize_name(name.get_text(self.text)), name)
                    }
                },
                CodeTemplateItem::Push(number) => {
                    self.builder.emit_push(number.clone().into(), header)
                }
                CodeTemplateItem::Fetch(target) => {
                    let (name, span) = name(target);
                    self.builder.emit_fetch(&name, span);
                }
                CodeTemplateItem::Store(target) => self.builder.emit_store(&name(target).0, header),
                CodeTemplateItem::Simple(simple) => self.builder.emit_simple(*simple, header),
                CodeTemplateItem::Branch(then, otherwise) => {
                    self.builder.add_source_entry(SourceMapKind::IfHeader, header);
                    let first = self.builder.begin_first_list(header);
                    self.compile_template(then, instance, SourceMapKind::Statement)?;
                    let second = self.builder.begin_second_list(first, header);
                    self.compile_template(otherwise, instance, SourceMapKind::Statement)?;
                    self.builder.end_branch(second);
                }
                CodeTemplateItem::Loop(test, body) => {
                    self.builder.add_source_entry(SourceMapKind::LoopHeader, header);
                    let first = self.builder.begin_first_list(header);
                    self.compile_template(test, instance, SourceMapKind::LoopCondition)?;
                    let second = self.builder.begin_second_list(first, header);
                    self.compile_template(body, instance, SourceMapKind::Statement)?;
                    self.builder.end_loop(second);
                }
            }
            is_in_entry &= is_operation(instruction, instance) && !ends_source_entry(instruction);
        }
        Ok(())
    }

    /// Returns the source map entry for the start of `template`. A condition that is just one part,
    /// or its negation, maps to that part. Anything else maps to the header.
    fn select_source_entry(
        &self,
        template: &[CodeTemplateItem],
        instance: &FormInstance,
        kind: SourceMapKind,
    ) -> (SourceMapKind, Span) {
        let continues_entry = |instruction: &&CodeTemplateItem| {
            is_operation(instruction, instance) && !ends_source_entry(instruction)
        };
        let (operations, rest) =
            template.split_at(template.iter().take_while(continues_entry).count());
        let kind = if matches!(rest, [CodeTemplateItem::Branch(..), ..]) {
            SourceMapKind::IfCondition
        } else {
            kind
        };
        match operations {
            [CodeTemplateItem::Hole(part_index)]
            | [
                CodeTemplateItem::Hole(part_index),
                CodeTemplateItem::Simple(SimpleInstruction::Neg),
            ] if kind != SourceMapKind::Statement
                && let FormArgument::Expression(id) = instance.arguments[*part_index] =>
            {
                (kind, self.program[id].span)
            }
            _ => (kind, instance.header),
        }
    }

    fn resolve_variable(
        &self,
        target: &TemplateVariable,
        instance: &FormInstance,
    ) -> (String, Span) {
        match target {
            TemplateVariable::Argument(part_index)
                if let FormArgument::Variable(name) = instance.arguments[*part_index] =>
            {
                (normalize_name(name.get_text(self.text)).into(), name)
            }
            TemplateVariable::Named(name) => (name.clone(), instance.header),
            TemplateVariable::Argument(_) => (String::new(), instance.header),
        }
    }
}

/// Whether `instruction` is a plain instruction or an expression, and so adds no source map entries
/// itself.
fn is_operation(instruction: &CodeTemplateItem, instance: &FormInstance) -> bool {
    match instruction {
        CodeTemplateItem::Hole(part_index) => {
            instance.arguments[*part_index].as_statement().is_none()
        }
        CodeTemplateItem::Branch(..) | CodeTemplateItem::Loop(..) => false,
        _ => true,
    }
}

fn ends_source_entry(instruction: &CodeTemplateItem) -> bool {
    matches!(
        instruction,
        CodeTemplateItem::Store(_) | CodeTemplateItem::Simple(SimpleInstruction::Noop)
    )
}
