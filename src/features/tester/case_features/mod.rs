//! Extracts the features of a test case: the operators, instructions and syntax that it uses.

mod kinds;

pub use kinds::{
    BracketFeature, CaseFeature, ErrorFeature, OutputFeature, SyntaxFeature, ValueFeature,
};

use super::cases::{TestCase, TestTopic};
use super::reference::ReferenceOutcome;
use super::result::CaseResult;
use crate::misconception::ast::{
    EditableExpr, EditableProgram, EditableStatement, LoopKind, TokenSpacing,
};
use crate::syntax::ast::PrefixOperator;
use crate::syntax::form::Instruction;
use crate::syntax::{BinaryOperator, Mnemonic, Precedence, SimpleInstruction, spelling};
use kinds::{NameFeature, OperatorClass};

#[derive(Clone, Debug, Default)]
pub struct FeatureSet(Vec<CaseFeature>);

impl FeatureSet {
    pub fn from_case(case: &TestCase) -> Self {
        let mut features = Self::default();
        match &case.tree {
            Some(EditableProgram::Code(code)) => {
                features.insert_if(CaseFeature::EmptyCode, code.is_empty());
                features.collect_from_code(code, None);
            }
            tree => {
                features.collect_from_code(case.code.as_deref().unwrap_or_default(), None);
                if let Some(EditableProgram::Source(statements)) = tree {
                    features.collect_from_statements(statements);
                }
            }
        }
        match &case.tree {
            _ if case.spacing != TokenSpacing::Normal => {
                features.insert_syntax(SyntaxFeature::Spacing(case.spacing))
            }
            Some(tree) if tree.to_source(TokenSpacing::Normal) == case.text => {}
            _ => {
                features.insert_syntax(SyntaxFeature::FullLevel(case.topic));
                features.insert_syntax(SyntaxFeature::ExactText(case.text.clone()));
            }
        }
        features.collect_from_outcome(&case.expected);
        features
    }

    pub fn iter(&self) -> impl Iterator<Item = &CaseFeature> {
        self.0.iter()
    }

    pub fn contains(&self, feature: &CaseFeature) -> bool {
        self.0.contains(feature)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|feature| other.contains(feature))
    }

    pub fn filter_features(&self, is_kept: impl Fn(&CaseFeature) -> bool) -> Self {
        Self(self.iter().filter(|feature| is_kept(feature)).cloned().collect())
    }

    /// Returns whether the case does more than push and store small constants.
    pub fn is_nontrivial(&self) -> bool {
        self.iter().any(|feature| match feature {
            CaseFeature::ValueFeature(value) => *value == ValueFeature::Over32Bits,
            other => !other.is_basic(),
        })
    }

    pub fn has_syntax_feature(&self) -> bool {
        self.iter().any(|feature| matches!(feature, CaseFeature::Syntax(_)))
    }

    /// Returns the set without the features that almost every case has, unless it has no others.
    pub fn remove_basic_features(&self) -> Self {
        let is_nontrivial = self.is_nontrivial();
        self.filter_features(|feature| !(is_nontrivial && feature.is_basic()))
    }

    fn insert(&mut self, feature: CaseFeature) {
        self.insert_if(feature, true);
    }

    fn insert_syntax(&mut self, text: SyntaxFeature) {
        self.insert(CaseFeature::Syntax(text));
    }

    fn insert_if(&mut self, feature: CaseFeature, condition: bool) {
        if condition && !self.contains(&feature) {
            self.0.push(feature);
        }
    }

    fn collect_from_outcome(&mut self, expected: &ReferenceOutcome) {
        if let CaseResult::Pair { stack, state } = &expected.result {
            let values = || stack.iter().chain(state).filter_map(|item| item.rsplit('=').next());
            self.insert_if(
                CaseFeature::Output(OutputFeature::Zero),
                values().any(|value| value == "0"),
            );
            self.insert_if(
                CaseFeature::Output(OutputFeature::Boolean),
                values().any(|value| value.ends_with('e')),
            );
            self.insert_if(CaseFeature::Output(OutputFeature::Stack), !stack.is_empty());
            self.insert_if(
                CaseFeature::ValueFeature(ValueFeature::SeveralOnStack),
                stack.len() > 1,
            );
            self.insert_if(
                CaseFeature::ValueFeature(ValueFeature::SeveralInState),
                state.len() > 1,
            );
        }
        let (min, max) = expected.value_range.clone().into_inner();
        self.insert_if(CaseFeature::ValueFeature(ValueFeature::Negative), min < 0);
        self.insert_if(CaseFeature::ValueFeature(ValueFeature::SeveralDigits), min < -9 || max > 9);
        self.insert_if(
            CaseFeature::ValueFeature(ValueFeature::Over32Bits),
            expected.exceeds_32_bits(),
        );
        self.insert_if(CaseFeature::Reassignment, expected.has_reassignment);
        self.insert_if(
            CaseFeature::ErrorFeature(ErrorFeature::Any),
            expected.result == CaseResult::Error,
        );
        if let Some(error_site) = expected.error_site {
            let takes_integers = is_arithmetic(error_site.instruction)
                || error_site.instruction == Mnemonic::Simple(SimpleInstruction::Le);
            self.0.retain(|feature| *feature != CaseFeature::Instruction(error_site.instruction));
            self.insert(CaseFeature::ErrorFeature(ErrorFeature::At(error_site.instruction)));
            self.insert(CaseFeature::ErrorFeature(ErrorFeature::Cause(error_site.cause)));
            self.insert_if(CaseFeature::ErrorFeature(ErrorFeature::AtIntegers), takes_integers);
            self.insert_if(
                CaseFeature::ErrorFeature(ErrorFeature::ExtraOperands),
                error_site.has_extra_operands,
            );
            self.insert_if(
                CaseFeature::ErrorFeature(ErrorFeature::Overwritten),
                error_site.is_overwritten,
            );
        }
        let is_arithmetic_feature = |feature: &CaseFeature| matches!(feature, CaseFeature::Instruction(mnemonic) if is_arithmetic(*mnemonic));
        self.insert_if(CaseFeature::Arithmetic, self.0.iter().any(is_arithmetic_feature));
    }

    /// `outer` is the mnemonic of the `Branch` or `Loop` that contains `code`.
    fn collect_from_code(&mut self, code: &[Instruction], outer: Option<Mnemonic>) {
        for (index, instruction) in code.iter().enumerate() {
            let mnemonic = instruction.mnemonic();
            match instruction {
                Instruction::Fetch(name) | Instruction::Store(name) => self.collect_from_name(name),
                Instruction::Branch(first, second) | Instruction::Loop(first, second) => {
                    let has_successor = index + 1 < code.len() || outer == Some(Mnemonic::Loop);
                    self.insert_if(CaseFeature::Syntax(SyntaxFeature::Nesting), outer.is_some());
                    self.insert_if(
                        CaseFeature::Syntax(SyntaxFeature::FollowingStatement),
                        has_successor,
                    );
                    self.collect_from_code(first, Some(mnemonic));
                    self.collect_from_code(second, Some(mnemonic));
                }
                // A constant condition is incidental, since every conditional needs some condition.
                Instruction::Simple(SimpleInstruction::Tru | SimpleInstruction::Fals)
                    if code.len() > 1 || outer.is_some() =>
                {
                    continue;
                }
                _ => {}
            }
            self.insert(CaseFeature::Instruction(mnemonic));
            if mnemonic == Mnemonic::Loop {
                // `Loop` unfolds to `Branch` and `Noop`.
                self.insert(CaseFeature::Instruction(Mnemonic::Branch));
                self.insert(CaseFeature::Instruction(Mnemonic::Simple(SimpleInstruction::Noop)));
            }
        }
    }

    fn collect_from_name(&mut self, name: &str) {
        for (kind, condition) in [
            (NameFeature::Long, name.len() > 1),
            (NameFeature::Mixed, name.contains(|c: char| !c.is_ascii_lowercase())),
            (NameFeature::WithDigit, name.contains(|c: char| c.is_ascii_digit())),
            (NameFeature::WithCapital, name.contains(char::is_uppercase)),
            (
                NameFeature::WithKeyword,
                spelling::list_keywords().any(|keyword| name.contains(keyword)),
            ),
        ] {
            self.insert_if(CaseFeature::Syntax(SyntaxFeature::NameFeature(kind)), condition);
        }
    }

    fn collect_from_statements(&mut self, statements: &[EditableStatement]) {
        self.insert_if(
            CaseFeature::ValueFeature(ValueFeature::SeveralStatements),
            statements.len() > 1,
        );
        statements.iter().for_each(|statement| self.collect_from_statement(statement));
    }

    fn collect_from_statement(&mut self, statement: &EditableStatement) {
        let full = |topic| CaseFeature::Syntax(SyntaxFeature::FullLevel(topic));
        match statement {
            EditableStatement::Assign(_, value) => {
                self.insert_if(full(TestTopic::Booleans), value.is_boolean());
                self.collect_from_expression(value);
            }
            EditableStatement::Skip => self.insert(full(TestTopic::Statements)),
            EditableStatement::Block(inner) => {
                self.insert_syntax(SyntaxFeature::LastBlock);
                self.collect_from_block(inner);
            }
            EditableStatement::If(test, then, otherwise) => {
                self.insert(CaseFeature::If);
                self.insert_if(full(TestTopic::Statements), otherwise.is_none());
                self.collect_from_expression(test);
                match &**then {
                    EditableStatement::Block(inner) => self.collect_from_block(inner),
                    one => self.collect_from_statement(one),
                }
                otherwise.iter().for_each(|arm| self.collect_from_statement(arm));
            }
            EditableStatement::Loop(kind, test, body) => {
                self.insert(CaseFeature::Loop(*kind));
                self.insert_if(full(TestTopic::Statements), *kind == LoopKind::Until);
                self.collect_from_expression(test);
                self.collect_from_statement(body);
            }
        }
    }

    fn collect_from_block(&mut self, inner: &[EditableStatement]) {
        let has_nested_brackets =
            self.collect_in_brackets(|inside| inside.collect_from_statements(inner));
        self.insert_syntax(SyntaxFeature::Block);
        self.insert_if(CaseFeature::Syntax(SyntaxFeature::LongBlock), inner.len() > 1);
        self.insert_if(
            CaseFeature::Syntax(SyntaxFeature::Brackets(BracketFeature::InBlock)),
            has_nested_brackets,
        );
    }

    /// Adds the features that `collect` finds inside parentheses. Returns whether those include
    /// further parentheses.
    fn collect_in_brackets(&mut self, collect: impl FnOnce(&mut Self)) -> bool {
        let mut inside = Self::default();
        collect(&mut inside);
        let brackets = [SyntaxFeature::Block, SyntaxFeature::Brackets(BracketFeature::Any)];
        let has_nested_brackets =
            brackets.into_iter().any(|syntax| inside.contains(&CaseFeature::Syntax(syntax)));
        inside.0.into_iter().for_each(|feature| self.insert(feature));
        self.insert_if(
            CaseFeature::Syntax(SyntaxFeature::Brackets(BracketFeature::Nested)),
            has_nested_brackets,
        );
        has_nested_brackets
    }

    /// Adds the features of a whole expression, or of the contents of one pair of parentheses.
    fn collect_from_expression(&mut self, expression: &EditableExpr) {
        let mut operator_chain = Vec::new();
        self.collect_operator_chain(expression, &mut operator_chain);
        let logic: Vec<_> = operator_chain
            .iter()
            .copied()
            .filter(|class| *class != OperatorClass::Arithmetic)
            .collect();
        for pair in operator_chain.windows(2).chain(logic.windows(2)) {
            self.insert_syntax(SyntaxFeature::OrderedPair(pair[0], pair[1]));
            let [one, next] = [pair[0], pair[1]].map(|class| {
                if class == OperatorClass::Not { OperatorClass::Connective } else { class }
            });
            self.insert_syntax(SyntaxFeature::UnorderedPair(one.min(next), one.max(next)));
            self.insert_if(CaseFeature::Syntax(SyntaxFeature::SameClass), pair[0] == pair[1]);
        }
    }

    /// Appends the operators outside parentheses to `operator_chain`, in source order.
    fn collect_operator_chain(
        &mut self,
        expression: &EditableExpr,
        operator_chain: &mut Vec<OperatorClass>,
    ) {
        match expression {
            EditableExpr::Number(digits) => {
                let is_plain = digits == "0" || !digits.starts_with(['0', '-']);
                self.insert_if(
                    CaseFeature::Syntax(SyntaxFeature::FullLevel(TestTopic::Literals)),
                    !is_plain,
                );
            }
            EditableExpr::Boolean(_) | EditableExpr::Variable(_) => {}
            EditableExpr::Prefix(prefix, inner) => {
                match prefix {
                    PrefixOperator::Not => operator_chain.push(OperatorClass::Not),
                    _ => self.insert_syntax(SyntaxFeature::FullLevel(TestTopic::Literals)),
                }
                self.collect_operator_chain(inner, operator_chain);
            }
            EditableExpr::Binary(operator, left, right) => {
                let class = self.collect_from_operator(*operator, left, right);
                self.collect_operator_chain(left, operator_chain);
                operator_chain.push(class);
                self.collect_operator_chain(right, operator_chain);
            }
            EditableExpr::Parenthesized(inner) => {
                let kind = if inner.is_boolean() {
                    BracketFeature::Boolean
                } else {
                    BracketFeature::Integer
                };
                self.insert_syntax(SyntaxFeature::Brackets(BracketFeature::Any));
                self.insert_syntax(SyntaxFeature::Brackets(kind));
                self.collect_in_brackets(|inside| inside.collect_from_expression(inner));
            }
        }
    }

    fn collect_from_operator(
        &mut self,
        operator: BinaryOperator,
        left: &EditableExpr,
        right: &EditableExpr,
    ) -> OperatorClass {
        use BinaryOperator::*;
        let class = match operator.precedence() {
            Precedence::Sum | Precedence::Product => OperatorClass::Arithmetic,
            Precedence::Comparison => OperatorClass::Comparison,
            _ => OperatorClass::Connective,
        };
        let has_same_precedence =
            |other: BinaryOperator| other.precedence() == operator.precedence();
        let is_comparand = class == OperatorClass::Comparison && starts_with_bracket(left);
        self.insert(CaseFeature::Operator(operator));
        for (text, condition) in [
            (
                SyntaxFeature::SamePrecedence,
                matches!(left, EditableExpr::Binary(inner, ..) if has_same_precedence(*inner)),
            ),
            (SyntaxFeature::Brackets(BracketFeature::Comparand), is_comparand),
            (SyntaxFeature::Brackets(BracketFeature::BeforeOperator), ends_with_bracket(left)),
            (SyntaxFeature::Brackets(BracketFeature::AfterOperator), starts_with_bracket(right)),
            (SyntaxFeature::FullLevel(TestTopic::Logic), operator == Or),
            (
                SyntaxFeature::FullLevel(TestTopic::Comparisons),
                matches!(operator, NotEqual | Less | Greater | GreaterOrEqual),
            ),
        ] {
            self.insert_if(CaseFeature::Syntax(text), condition);
        }
        class
    }
}

fn is_arithmetic(mnemonic: Mnemonic) -> bool {
    matches!(
        mnemonic,
        Mnemonic::Simple(SimpleInstruction::Add | SimpleInstruction::Sub | SimpleInstruction::Mult)
    )
}

fn starts_with_bracket(expression: &EditableExpr) -> bool {
    match expression {
        EditableExpr::Binary(_, left, _) => starts_with_bracket(left),
        other => matches!(other, EditableExpr::Parenthesized(_)),
    }
}

fn ends_with_bracket(expression: &EditableExpr) -> bool {
    match expression {
        EditableExpr::Binary(_, _, last) | EditableExpr::Prefix(_, last) => ends_with_bracket(last),
        other => matches!(other, EditableExpr::Parenthesized(_)),
    }
}
