//! Checks the size and nesting depth of a program's code before it is generated. A form can contain
//! the code of a part twice, so the size can double at each nesting level.

use dashu_int::ops::BitTest;

use super::operator_table;
use crate::base::limits::{MAX_FORM_INSTRUCTIONS, MAX_NESTING_DEPTH};
use crate::syntax::ast::{Ast, ExprKind, FormArgument, Statement, StatementKind};
use crate::syntax::form::{CodeTemplateItem, FormTable};
use crate::syntax::{SyntaxError, SyntaxErrorKind};

/// A long literal counts as one more instruction for every 16 digits, or 64 bits.
const DIGITS_PER_INSTRUCTION: usize = 16;
const BITS_PER_INSTRUCTION: usize = 64;

#[derive(Clone, Copy, Default)]
struct CodeSize {
    instruction_count: usize,
    /// The nesting depth of `Branch` and `Loop`.
    depth: usize,
}

struct SizeChecker<'a> {
    forms: &'a FormTable,
    /// The instruction count of each expression, indexed by its id.
    expression_sizes: Vec<usize>,
    /// The running instruction count of statements that rules files define. A nested one counts
    /// once.
    form_instruction_count: usize,
}

pub fn check_code_size(program: &Ast, forms: &FormTable) -> Result<(), SyntaxError> {
    if forms.is_empty() {
        return Ok(());
    }
    let mut expression_sizes: Vec<usize> = Vec::new();
    for kind in program.expressions() {
        expression_sizes.push(match kind {
            ExprKind::Integer(literal) => {
                1 + literal.digits.to_range().len() / DIGITS_PER_INSTRUCTION
            }
            ExprKind::Boolean(_) | ExprKind::Variable(_) => 1,
            ExprKind::Prefix(prefix, a) => {
                operator_table::get_prefix_template(prefix).len() - 1 + expression_sizes[a.index()]
            }
            ExprKind::Binary(operator, a, b) => {
                operator_table::get_binary_template(operator).len() - 2
                    + expression_sizes[a.index()]
                    + expression_sizes[b.index()]
            }
        });
    }
    let mut checker = SizeChecker { forms, expression_sizes, form_instruction_count: 0 };
    program
        .iter_statements()
        .try_for_each(|statement| checker.measure_statement(statement).map(drop))
}

impl CodeSize {
    const ONE: Self = Self::from_count(1);

    const fn from_count(instruction_count: usize) -> Self {
        Self { instruction_count, depth: 0 }
    }

    fn append(self, next: Self) -> Self {
        let instruction_count = self.instruction_count.saturating_add(next.instruction_count);
        Self { instruction_count, depth: self.depth.max(next.depth) }
    }

    fn add_nesting_level(self) -> Self {
        Self { depth: self.depth + 1, ..self.append(Self::ONE) }
    }
}

impl SizeChecker<'_> {
    fn measure_statement(&mut self, statement: &Statement) -> Result<CodeSize, SyntaxError> {
        // `Store`, `Noop`, or the `Neg` of `until`. `add_nesting_level` adds the `Branch` or the
        // `Loop`.
        let mut size = match &statement.kind {
            StatementKind::Block(inner) if !inner.is_empty() => CodeSize::default(),
            StatementKind::If(_, Some(_)) | StatementKind::While(_) => CodeSize::default(),
            _ => CodeSize::ONE,
        };
        if let Some(instance) = statement.as_form_instance() {
            let build_error = |kind| SyntaxError { kind, span: instance.keyword };
            let code = self
                .forms
                .get_code_template(&instance.form)
                .ok_or(build_error(SyntaxErrorKind::NoCode))?;
            let before = self.form_instruction_count;
            let parts = instance.arguments.iter().map(|part| match part {
                FormArgument::Statement(inner) => self.measure_statement(inner),
                FormArgument::Expression(id) => {
                    Ok(CodeSize::from_count(self.expression_sizes[id.index()]))
                }
                FormArgument::Variable(_) => Ok(CodeSize::ONE),
            });
            size = measure_template(code, &parts.collect::<Result<Vec<_>, _>>()?);
            self.form_instruction_count = before.saturating_add(size.instruction_count);
            if self.form_instruction_count > MAX_FORM_INSTRUCTIONS {
                let instruction_count =
                    u32::try_from(self.form_instruction_count).unwrap_or(u32::MAX);
                return Err(build_error(SyntaxErrorKind::TooMuchCode { instruction_count }));
            }
        } else {
            for part in statement.iter_children() {
                size = size.append(self.measure_statement(part)?);
            }
        }
        if let StatementKind::Assign { value, .. } = statement.kind {
            size = size.append(CodeSize::from_count(self.expression_sizes[value.index()]));
        }
        if let Some(guarded) = statement.as_guarded() {
            size = size
                .append(CodeSize::from_count(self.expression_sizes[guarded.condition.index()]))
                .add_nesting_level();
        }
        let too_deep = SyntaxError { kind: SyntaxErrorKind::TooDeep, span: statement.span };
        if size.depth > MAX_NESTING_DEPTH { Err(too_deep) } else { Ok(size) }
    }
}

/// Returns the size of `template` with `parts` substituted. It is at least 1, since even empty code
/// takes time to generate.
fn measure_template(template: &[CodeTemplateItem], parts: &[CodeSize]) -> CodeSize {
    let sizes = template.iter().map(|instruction| match instruction {
        CodeTemplateItem::Hole(part_index) => parts[*part_index],
        CodeTemplateItem::Push(number) => {
            CodeSize::from_count(1 + number.bit_len() / BITS_PER_INSTRUCTION)
        }
        CodeTemplateItem::Branch(a, b) | CodeTemplateItem::Loop(a, b) => {
            measure_template(a, parts).append(measure_template(b, parts)).add_nesting_level()
        }
        CodeTemplateItem::Fetch(_) | CodeTemplateItem::Store(_) | CodeTemplateItem::Simple(_) => {
            CodeSize::ONE
        }
    });
    sizes.reduce(CodeSize::append).unwrap_or(CodeSize::ONE)
}
