//! The exercise that asks for the final state of a program.

use super::exercise::Exercise;
use super::program::{StateBindings, collect_bindings};
use super::unsupported::{PracticeStartError, UnsupportedProgram};
use super::verdict::PracticeAnswer;
use super::{AnswerKind, PracticeProgram, prediction};
use crate::base::limits::{DEFAULT_OUTCOME_CONFIGURATIONS, MAX_PRACTICE_RESULT_STEPS};
use crate::misconception::Misconception;
use crate::semantics::Derivation;

pub struct ResultExercise {
    /// Nondeterministic rules can give several.
    pub final_states: Vec<StateBindings>,
    is_complete: bool,
    pub answer_index: Option<usize>,
}

impl ResultExercise {
    pub fn new(program: &PracticeProgram) -> Result<Self, PracticeStartError> {
        // Instruction lists have no rules, and for the core language the VM gives the same result
        // faster.
        let by_rules = match program.build_derivation_context() {
            Ok(context) if !context.is_core => {
                let limit = DEFAULT_OUTCOME_CONFIGURATIONS as u64;
                Derivation::search_end_states(context, limit, &program.cancellation)
                    .map(|derived| {
                        Some(derived)
                            .filter(|derivation| derivation.iter_meanings().next().is_some())
                    })
                    .map_err(|_| PracticeStartError::Interrupted)?
            }
            _ => None,
        };
        let Some(derivation) = by_rules else {
            if !program.has_code {
                return Err(UnsupportedProgram::NoFinalState.into());
            }
            let end = program
                .collect_visible_state(&program.run_to_end(MAX_PRACTICE_RESULT_STEPS, |_| {})?);
            return Ok(Self { final_states: vec![end], is_complete: true, answer_index: None });
        };
        let derived = derivation.iter_meanings().flat_map(|(_, outcomes)| &outcomes.end_states);
        let final_states: indexmap::IndexSet<_> = derived.collect();
        let is_complete = derivation.iter_meanings().all(|(_, outcomes)| outcomes.is_complete);
        match (final_states.is_empty(), is_complete) {
            (true, true) => Err(UnsupportedProgram::NoFinalState.into()),
            (true, false) => {
                Err(UnsupportedProgram::TooManySteps(DEFAULT_OUTCOME_CONFIGURATIONS as u64).into())
            }
            _ => Ok(Self {
                final_states: final_states
                    .into_iter()
                    .map(|&end| collect_bindings(&derivation.context, end))
                    .collect(),
                is_complete,
                answer_index: None,
            }),
        }
    }
}

impl Exercise for ResultExercise {
    fn expected_kind(&self) -> Option<AnswerKind> {
        self.answer_index.is_none().then_some(AnswerKind::State)
    }

    fn list_correct_answers(&self) -> Vec<PracticeAnswer> {
        self.final_states.iter().cloned().map(PracticeAnswer::from_state).collect()
    }

    fn accept_answer(&mut self, answer_index: usize, _: &PracticeProgram) {
        self.answer_index = Some(answer_index);
    }

    fn is_provably_wrong(&self, _: &PracticeAnswer) -> bool {
        self.is_complete
    }

    fn predict_wrong_answers(
        &self,
        program: &PracticeProgram,
    ) -> Vec<(Misconception, PracticeAnswer)> {
        let Some(code) = prediction::extract_code(&program.execution).filter(|_| program.has_code)
        else {
            return Vec::new();
        };
        let tree = prediction::parse_editable_program(&program.source.text);
        prediction::predict_final_states(tree.as_ref(), &code, &program.collect_initial_state())
            .into_iter()
            .map(|(misconception, end)| (misconception, PracticeAnswer::from_state(end)))
            .collect()
    }
}
