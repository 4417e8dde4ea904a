//! Generates random cases. Each covers one topic, and uses only the syntax of the language level.

use fastrand::Rng;

use super::case::{LanguageLevel, TestCase, TestStage, TestTopic};
use crate::features::tester::reference;
use crate::features::tester::result::CaseResult;
use crate::misconception::ast::{EditableProgram, TokenSpacing, compile_source};
use crate::syntax::SimpleInstruction;
use crate::syntax::form::Instruction;

const SOURCE_TOPICS: [TestTopic; 10] = [
    TestTopic::StateOrder,
    TestTopic::Grouping,
    TestTopic::Precedence,
    TestTopic::Parentheses,
    TestTopic::Spacing,
    TestTopic::Names,
    TestTopic::Numbers,
    TestTopic::Branches,
    TestTopic::Loops,
    TestTopic::NestedLoops,
];

const MACHINE_TOPICS: [TestTopic; 7] = [
    TestTopic::Instructions,
    TestTopic::StackOrder,
    TestTopic::Numbers,
    TestTopic::Branches,
    TestTopic::Loops,
    TestTopic::NestedLoops,
    TestTopic::Errors,
];

const NAMES: [&str; 4] = ["x", "y", "z", "a"];
/// The course assignment allows no keyword inside a name. These names have the same order in
/// case-sensitive and case-insensitive sorting.
const LONG_NAMES: [&str; 6] = ["sum", "x1", "y2k", "myVar", "count", "n10"];
const NAMES_WITH_KEYWORDS: [&str; 8] =
    ["dot", "ifs", "notch", "band", "meanwhile", "thenar", "elsewise", "random"];
const COUNTERS: [&str; 2] = ["i", "j"];

struct CaseGenerator {
    random: Rng,
    level: LanguageLevel,
    topic: TestTopic,
    /// The variables that are definitely assigned.
    assigned_variables: Vec<&'static str>,
    loop_depth: usize,
}

/// Returns an infinite iterator that cycles through the topics of `stage`.
pub fn generate_random_cases(
    stage: TestStage,
    level: LanguageLevel,
    seed: u64,
) -> impl Iterator<Item = TestCase> {
    let topics = if stage == TestStage::Machine { &MACHINE_TOPICS[..] } else { &SOURCE_TOPICS };
    let mut random = Rng::with_seed(seed);
    topics.iter().cycle().filter_map(move |&topic| {
        let mut generator = CaseGenerator {
            random: random.fork(),
            level,
            topic,
            assigned_variables: Vec::new(),
            loop_depth: 0,
        };
        let tree = if stage == TestStage::Machine {
            EditableProgram::Code(generator.generate_instruction_list()?)
        } else {
            EditableProgram::parse(&generator.generate_program())?
        };
        let spacing = if topic == TestTopic::Spacing {
            generator.choose_element(&[TokenSpacing::Tight, TokenSpacing::Wide])
        } else {
            TokenSpacing::Normal
        };
        let case = TestCase::from_tree(topic, tree, spacing)?;
        let is_on_topic =
            (case.expected.result == CaseResult::Error) == (topic == TestTopic::Errors);
        (is_on_topic && (topic == TestTopic::Numbers || !case.expected.exceeds_32_bits()))
            .then_some(case)
    })
}

impl CaseGenerator {
    fn choose_element<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.u32(..choices.len() as u32) as usize]
    }

    /// Chooses an element of `course`, or at the full level, of `course` and `full`.
    fn choose_for_level(&mut self, course: &[&'static str], full: &[&'static str]) -> &'static str {
        let choices =
            if self.level == LanguageLevel::Full { [course, full].concat() } else { course.into() };
        self.choose_element(&choices)
    }

    fn sample_percent(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    /// Generates source text, so that the parser decides how its operator chains group.
    fn generate_program(&mut self) -> String {
        let count = if self.topic == TestTopic::StateOrder { 5 } else { self.random.u32(1..3) };
        let start: String = (0..count).map(|_| self.generate_assignment()).collect();
        let rest = match self.topic {
            TestTopic::Branches => self.generate_conditional(2),
            TestTopic::Loops | TestTopic::NestedLoops => self.generate_loop(),
            TestTopic::Precedence
            | TestTopic::Parentheses
            | TestTopic::Spacing
            | TestTopic::Names => self.generate_conditional(0),
            _ => String::new(),
        };
        start + &rest + &self.generate_assignment()
    }

    fn generate_assignment(&mut self) -> String {
        let name = match self.topic {
            TestTopic::Names => self.choose_for_level(&LONG_NAMES, &NAMES_WITH_KEYWORDS),
            _ => self.choose_element(&NAMES),
        };
        let value = self.generate_integer_expression(2);
        self.assigned_variables.push(name);
        format!("{name} := {value}; ")
    }

    /// Variables that the body assigns are not definitely assigned after it.
    fn generate_body(&mut self, depth: u32) -> String {
        let (assigned_count, count) = (self.assigned_variables.len(), self.random.u32(1..3));
        let statements: String = (0..count)
            .map(|_| {
                if depth > 0 && self.sample_percent(40) {
                    self.generate_conditional(depth - 1)
                } else {
                    self.generate_assignment()
                }
            })
            .collect();
        self.assigned_variables.truncate(assigned_count);
        if count > 1 || self.sample_percent(30) { format!("({statements}) ") } else { statements }
    }

    fn generate_conditional(&mut self, depth: u32) -> String {
        let (test, then) = (self.generate_boolean_expression(1), self.generate_body(depth));
        if self.level == LanguageLevel::Full && self.sample_percent(25) {
            format!("if {test} then {then}")
        } else {
            format!("if {test} then {then}else {}", self.generate_body(depth))
        }
    }

    fn generate_loop(&mut self) -> String {
        let (counter, iterations) = (COUNTERS[self.loop_depth], self.random.u32(0..4));
        self.assigned_variables.push(counter);
        self.loop_depth += 1;
        let assigned_count = self.assigned_variables.len();
        let mut loop_body = if self.sample_percent(30) {
            self.generate_conditional(0)
        } else {
            self.generate_assignment()
        };
        if self.topic == TestTopic::NestedLoops && self.loop_depth < COUNTERS.len() {
            loop_body += &self.generate_loop();
        }
        self.assigned_variables.truncate(assigned_count);
        self.loop_depth -= 1;
        let header = self.choose_for_level(
            &["while (I <= N)", "while I <= N", "while not (I == N + 1)"],
            &["until I > N", "while I != N + 1"],
        );
        let header = header.replace('I', counter).replace('N', &iterations.to_string());
        format!("{counter} := 1; {header} do ({loop_body}{counter} := {counter} + 1;); ")
    }

    fn generate_literal(&mut self) -> String {
        let is_huge = self.sample_percent(30);
        match self.topic {
            TestTopic::Numbers if is_huge => {
                (self.random.u64(..) >> self.random.u32(..40)).to_string()
            }
            TestTopic::Numbers => self.choose_element(&["0", "1", "10", "100", "999"]).into(),
            _ => self.random.u32(1..10).to_string(),
        }
    }

    fn add_random_parentheses(&mut self, text: String) -> String {
        let percent = if self.topic == TestTopic::Parentheses { 30 } else { 0 };
        if self.sample_percent(percent) {
            self.add_random_parentheses(format!("({text})"))
        } else {
            text
        }
    }

    /// Generates `count` operands joined by operators, with no parentheses to fix their grouping.
    fn generate_operator_chain(
        &mut self,
        count: u32,
        operand: impl Fn(&mut Self) -> String,
        operator: impl Fn(&mut Self) -> &'static str,
    ) -> String {
        let first = operand(self);
        let chain = (1..count)
            .fold(first, |chain, _| format!("{chain} {} {}", operator(self), operand(self)));
        self.add_random_parentheses(chain)
    }

    fn generate_integer_expression(&mut self, depth: u32) -> String {
        let max_operands =
            if matches!(self.topic, TestTopic::Grouping | TestTopic::Precedence) { 5 } else { 2 };
        let count = self.random.u32(1..=max_operands);
        let operand = |generator: &mut Self| {
            let sign = if generator.level == LanguageLevel::Full && generator.sample_percent(8) {
                "- "
            } else {
                ""
            };
            let atom = if depth > 0
                && generator.topic == TestTopic::Parentheses
                && generator.sample_percent(40)
            {
                format!("({})", generator.generate_integer_expression(depth - 1))
            } else if !generator.assigned_variables.is_empty() && generator.sample_percent(40) {
                generator.choose_element(&generator.assigned_variables.clone()).into()
            } else {
                generator.generate_literal()
            };
            generator.add_random_parentheses(format!("{sign}{atom}"))
        };
        self.generate_operator_chain(count, operand, |generator| {
            generator.choose_element(if generator.topic == TestTopic::Grouping {
                &["-", "-", "+"]
            } else {
                &["+", "-", "*"]
            })
        })
    }

    fn generate_boolean_expression(&mut self, depth: u32) -> String {
        let count = self.random.u32(1..=if self.topic == TestTopic::Precedence { 4 } else { 2 });
        let operand = |generator: &mut Self| {
            let negation = if generator.sample_percent(20) { "not " } else { "" };
            let atom = if depth > 0
                && generator.topic == TestTopic::Parentheses
                && generator.sample_percent(40)
            {
                format!("({})", generator.generate_boolean_expression(depth - 1))
            } else if generator.sample_percent(30) {
                generator.choose_element(&["True", "False"]).into()
            } else {
                let comparison = generator.choose_for_level(&["<=", "=="], &["<", ">", ">=", "!="]);
                format!(
                    "{} {comparison} {}",
                    generator.generate_integer_expression(0),
                    generator.generate_integer_expression(0)
                )
            };
            generator.add_random_parentheses(format!("{negation}{atom}"))
        };
        self.generate_operator_chain(count, operand, |generator| {
            generator.choose_for_level(&["and", "="], &["or"])
        })
    }

    /// Generates compiled code for the topics that programs also cover, and otherwise a random
    /// sequence of instructions.
    fn generate_instruction_list(&mut self) -> Option<Vec<Instruction>> {
        const MAX_LENGTH: usize = 30;
        const MAX_STEPS: u64 = 100;
        if matches!(
            self.topic,
            TestTopic::Numbers | TestTopic::Branches | TestTopic::Loops | TestTopic::NestedLoops
        ) {
            return compile_source(&self.generate_program());
        }
        let choices = list_instruction_choices();
        let push_percent = if self.topic == TestTopic::StackOrder { 30 } else { 15 };
        let mut list = Vec::new();
        for _ in 0..MAX_LENGTH {
            list.push(if self.sample_percent(push_percent) {
                Instruction::Push(self.random.i32(-3..10).into())
            } else {
                self.choose_element(&choices.each_ref()).clone()
            });
            // The failing instruction comes last, so that a lazy implementation cannot skip it.
            match reference::run_reference(Some(&list), MAX_STEPS).result {
                CaseResult::Error if self.topic == TestTopic::Errors && list.len() > 3 => break,
                CaseResult::Error => drop(list.pop()),
                _ => {}
            }
        }
        Some(list)
    }
}

/// Returns the instructions, besides `Push`, that a random list is made of.
fn list_instruction_choices() -> [Instruction; 16] {
    use Instruction::{Branch, Fetch, Push, Simple, Store};
    use SimpleInstruction::*;
    [
        Simple(Tru),
        Simple(Fals),
        Simple(Add),
        Simple(Sub),
        Simple(Mult),
        Simple(Le),
        Simple(Equ),
        Simple(And),
        Simple(Neg),
        Simple(Noop),
        Store("x".into()),
        Store("b".into()),
        Fetch("x".into()),
        Fetch("b".into()),
        Branch(vec![Push(1.into())], vec![Push(2.into()), Simple(Tru)]),
        Branch(vec![Simple(Noop)], vec![Simple(Fals)]),
    ]
}
