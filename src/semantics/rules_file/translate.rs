//! Translates the `code` definition of a statement to a template that the compiler instantiates.
//!
//! The templates of the other statements that it uses are inlined here, so the compiler never has
//! to.

use super::code::{CodeBody, CodeDefinition, InstructionPattern};
use super::limit::RulesFileLimit;
use crate::base::limits::MAX_NESTING_DEPTH;
use crate::compiler::operator_table;
use crate::diagnostic::Diagnostic;
use crate::render::quote_text;
use crate::semantics::term::{
    ExpressionId, ExpressionTerm, StatementId, StatementTerm, Term, VariableId,
};
use crate::syntax::form::{
    CodeTemplateItem, FormTable, Instruction, StatementSyntax, TemplateVariable,
};
use crate::syntax::{SimpleInstruction, SyntaxError, SyntaxErrorKind};

pub struct TranslatedCode {
    pub form: StatementSyntax,
    pub template: Vec<CodeTemplateItem>,
    /// The number of nodes that were translated, including those that the template omits.
    expanded_size: usize,
    /// The nesting depth of its statements, with the forms that it uses expanded.
    max_depth: usize,
}

enum TranslateError {
    /// The definition uses a statement that has no template yet.
    PendingDependency(StatementSyntax),
    Invalid(Diagnostic),
}

impl From<Diagnostic> for TranslateError {
    fn from(error: Diagnostic) -> Self {
        Self::Invalid(error)
    }
}

type TemplateResult = Result<Vec<CodeTemplateItem>, TranslateError>;

struct CodeTranslator<'a> {
    text: &'a str,
    code: &'a CodeDefinition,
    translated_forms: &'a [TranslatedCode],
    expanded_size: usize,
    /// The nesting depth of the current statement, and the maximum so far.
    depth: usize,
    max_depth: usize,
}

/// Translates each of `definitions`, which come from `text`, after those that it uses.
pub fn translate_definitions(
    text: &str,
    definitions: &[CodeDefinition],
) -> Result<Vec<TranslatedCode>, Diagnostic> {
    let (mut translated_forms, mut remaining) = (Vec::new(), Vec::from_iter(definitions));
    while !remaining.is_empty() {
        let mut blocked = Vec::new();
        for &code in &remaining {
            let translator = CodeTranslator {
                text,
                code,
                translated_forms: &translated_forms,
                expanded_size: 0,
                depth: 0,
                max_depth: 0,
            };
            match translator.translate_code() {
                Ok(translated) => translated_forms.push(translated),
                Err(TranslateError::PendingDependency(form)) => blocked.push((code, form)),
                Err(TranslateError::Invalid(error)) => return Err(error),
            }
        }
        if blocked.len() == remaining.len() {
            return Err(build_dependency_error(definitions, &blocked));
        }
        remaining = blocked.into_iter().map(|(code, _)| code).collect();
    }
    Ok(translated_forms)
}

/// `blocked` is not empty, and pairs each untranslatable definition with the statement that it needs.
fn build_dependency_error(
    definitions: &[CodeDefinition],
    blocked: &[(&CodeDefinition, StatementSyntax)],
) -> Diagnostic {
    let has_code = |form: &StatementSyntax| definitions.iter().any(|code| code.form == *form);
    if let Some((code, form)) = blocked.iter().find(|(_, form)| !has_code(form)) {
        let quoted = quote_text(form.get_keyword());
        let message = format!("this code uses {quoted}, which has no code");
        return Diagnostic::error("rule-undefined-code", message)
            .with_span(code.span)
            .with_hint("give that statement code too");
    }
    let (code, _) = blocked.iter().find(|(code, form)| code.form == *form).unwrap_or(&blocked[0]);
    let message = "this code uses the statement that it defines, so it would never be whole";
    Diagnostic::error("rule-recursive-code", message)
        .with_span(code.span)
        .with_hint("to do something again, use `while` or `LOOP`")
}

fn measure_depth(template: &[CodeTemplateItem]) -> usize {
    let measure_item = |item: &CodeTemplateItem| match item {
        CodeTemplateItem::Branch(a, b) | CodeTemplateItem::Loop(a, b) => {
            1 + measure_depth(a).max(measure_depth(b))
        }
        _ => 0,
    };
    template.iter().map(measure_item).max().unwrap_or(0)
}

/// A branch, a loop and a hole each count as one instruction.
fn count_instructions(template: &[CodeTemplateItem]) -> usize {
    let count = |item: &CodeTemplateItem| match item {
        CodeTemplateItem::Branch(a, b) | CodeTemplateItem::Loop(a, b) => {
            1 + count_instructions(a) + count_instructions(b)
        }
        _ => 1,
    };
    template.iter().map(count).sum()
}

impl CodeTranslator<'_> {
    fn translate_code(mut self) -> Result<TranslatedCode, TranslateError> {
        let CodeDefinition { form, body, span, .. } = self.code;
        let template = match body {
            CodeBody::Statement(statement) => self.translate_statement(*statement)?,
            CodeBody::Instructions(list) => self.translate_instructions(list)?,
        };
        RulesFileLimit::CodeDepth.check_value(measure_depth(&template), *span)?;
        RulesFileLimit::CodeInstructions.check_value(count_instructions(&template), *span)?;
        Ok(TranslatedCode {
            form: form.clone(),
            template,
            expanded_size: self.expanded_size,
            max_depth: self.max_depth,
        })
    }

    fn add_size(&mut self, expanded_size: usize) -> Result<(), TranslateError> {
        self.expanded_size += expanded_size;
        Ok(RulesFileLimit::ExpandedNodes.check_value(self.expanded_size, self.code.span)?)
    }

    /// Bounds the recursion that expands a derived form.
    fn record_depth(&mut self, depth: usize) -> Result<(), TranslateError> {
        self.max_depth = self.max_depth.max(depth);
        if depth > MAX_NESTING_DEPTH {
            let error = SyntaxError { kind: SyntaxErrorKind::TooDeep, span: self.code.span };
            return Err(error.to_diagnostic(self.text, FormTable::NONE).into());
        }
        Ok(())
    }

    fn translate_instructions(&mut self, list: &[InstructionPattern]) -> TemplateResult {
        let mut template = Vec::new();
        for instruction in list {
            self.add_size(1)?;
            template.extend(match instruction {
                Instruction::Hole(term) => self.translate_term(*term)?,
                Instruction::Push(integer) => vec![CodeTemplateItem::Push(integer.clone())],
                Instruction::Fetch(name) => {
                    vec![CodeTemplateItem::Fetch(self.resolve_variable(*name))]
                }
                Instruction::Store(name) => {
                    vec![CodeTemplateItem::Store(self.resolve_variable(*name))]
                }
                Instruction::Simple(simple) => vec![CodeTemplateItem::Simple(*simple)],
                Instruction::Branch(a, b) => vec![CodeTemplateItem::Branch(
                    self.translate_instructions(a)?,
                    self.translate_instructions(b)?,
                )],
                Instruction::Loop(a, b) => vec![CodeTemplateItem::Loop(
                    self.translate_instructions(a)?,
                    self.translate_instructions(b)?,
                )],
            });
        }
        Ok(template)
    }

    /// A sequence counts as one level of nesting, whatever its length.
    fn translate_statement(&mut self, mut id: StatementId) -> TemplateResult {
        self.depth += 1;
        self.record_depth(self.depth)?;
        let mut template = Vec::new();
        while let StatementTerm::Comp(first, rest) = self.code.patterns.terms[id] {
            self.add_size(1)?;
            template.extend(self.translate_node(first)?);
            id = rest;
        }
        template.extend(self.translate_node(id)?);
        self.depth -= 1;
        Ok(template)
    }

    fn translate_node(&mut self, id: StatementId) -> TemplateResult {
        self.add_size(1)?;
        let terms = &self.code.patterns.terms;
        Ok(match terms[id] {
            StatementTerm::Assign(x, a) => [
                self.translate_expression(a)?,
                vec![CodeTemplateItem::Store(self.resolve_variable(x))],
            ]
            .concat(),
            StatementTerm::Skip => vec![CodeTemplateItem::Simple(SimpleInstruction::Noop)],
            StatementTerm::Comp(..) => self.translate_statement(id)?,
            StatementTerm::If(b, s1, s2) => [
                self.translate_expression(b)?,
                vec![CodeTemplateItem::Branch(
                    self.translate_statement(s1)?,
                    self.translate_statement(s2)?,
                )],
            ]
            .concat(),
            StatementTerm::While(b, s) => vec![CodeTemplateItem::Loop(
                self.translate_expression(b)?,
                self.translate_statement(s)?,
            )],
            StatementTerm::Metavariable(name) => {
                self.find_metavariable(name).map(CodeTemplateItem::Hole).into_iter().collect()
            }
            StatementTerm::Form(instance) => {
                let instance = &terms[instance];
                let inner =
                    self.translated_forms.iter().find(|candidate| candidate.form == instance.form);
                let inner = inner
                    .ok_or_else(|| TranslateError::PendingDependency(instance.form.clone()))?;
                self.add_size(inner.expanded_size)?;
                self.record_depth(self.depth + inner.max_depth)?;
                // An argument that the template omits is still expanded for the rules, so it
                // counts.
                instance.parts.iter().try_for_each(|&part| self.translate_term(part).map(drop))?;
                self.expand_template(&inner.template, &instance.parts)?
            }
        })
    }

    fn translate_expression(&mut self, id: ExpressionId) -> TemplateResult {
        self.add_size(1)?;
        let (row, a, b) = match self.code.patterns.terms[id] {
            ExpressionTerm::Constant(ref value) => return Ok(vec![value.to_push_instruction()]),
            ExpressionTerm::Variable(name) => {
                return Ok(vec![self.find_metavariable(name).map_or_else(
                    || CodeTemplateItem::Fetch(self.resolve_variable(name)),
                    CodeTemplateItem::Hole,
                )]);
            }
            ExpressionTerm::Prefix(prefix, a) => {
                (operator_table::get_prefix_template(prefix), a, a)
            }
            ExpressionTerm::Binary(operator, a, b) => {
                (operator_table::get_binary_template(operator), a, b)
            }
        };
        let mut template = Vec::new();
        for part in row {
            template.extend(match *part {
                operator_table::TemplatePart::Left => self.translate_expression(a)?,
                operator_table::TemplatePart::Right => self.translate_expression(b)?,
                operator_table::TemplatePart::PushZero => vec![CodeTemplateItem::Push(0.into())],
                operator_table::TemplatePart::Emit(simple) => {
                    vec![CodeTemplateItem::Simple(simple)]
                }
            });
        }
        Ok(template)
    }

    fn translate_term(&mut self, term: Term) -> TemplateResult {
        match term {
            Term::Statement(id) => self.translate_statement(id),
            Term::Expression(id) => self.translate_expression(id),
            Term::Variable(name) => Ok(vec![CodeTemplateItem::Fetch(self.resolve_variable(name))]),
        }
    }

    /// Instantiates another statement's `template`, filling its holes with the code of `parts`.
    fn expand_template(&mut self, template: &[CodeTemplateItem], parts: &[Term]) -> TemplateResult {
        let mut expanded = Vec::new();
        for item in template {
            let target = |translator: &Self, target: &TemplateVariable| match target {
                TemplateVariable::Argument(index) if let Term::Variable(name) = parts[*index] => {
                    translator.resolve_variable(name)
                }
                other => other.clone(),
            };
            expanded.extend(match item {
                CodeTemplateItem::Hole(index) => self.translate_term(parts[*index])?,
                CodeTemplateItem::Fetch(name) => vec![CodeTemplateItem::Fetch(target(self, name))],
                CodeTemplateItem::Store(name) => vec![CodeTemplateItem::Store(target(self, name))],
                CodeTemplateItem::Branch(a, b) => {
                    vec![CodeTemplateItem::Branch(
                        self.expand_template(a, parts)?,
                        self.expand_template(b, parts)?,
                    )]
                }
                CodeTemplateItem::Loop(a, b) => {
                    vec![CodeTemplateItem::Loop(
                        self.expand_template(a, parts)?,
                        self.expand_template(b, parts)?,
                    )]
                }
                CodeTemplateItem::Push(_) | CodeTemplateItem::Simple(_) => vec![item.clone()],
            });
        }
        Ok(expanded)
    }

    fn find_metavariable(&self, name: VariableId) -> Option<usize> {
        self.code.metavariables.iter().position(|&candidate| candidate == name)
    }

    fn resolve_variable(&self, name: VariableId) -> TemplateVariable {
        self.find_metavariable(name).map_or_else(
            || TemplateVariable::Named(self.code.patterns.terms[name].to_string()),
            TemplateVariable::Argument,
        )
    }
}

#[cfg(test)]
mod tests {
    use crate::semantics::tests::assert_error;

    #[test]
    fn rejects_unresolvable_code() {
        assert_error("code go S = «S; go S»", "rule-recursive-code", None);
        assert_error("statement stop\ncode go S = «stop»", "rule-undefined-code", None);
    }
}
