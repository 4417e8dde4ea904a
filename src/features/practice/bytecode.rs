//! The exercise that asks for the machine code of a program.

use super::exercise::Exercise;
use super::unsupported::PracticeStartError;
use super::verdict::PracticeAnswer;
use super::{AnswerKind, PracticeProgram, prediction};
use crate::misconception::Misconception::{self, *};
use crate::misconception::{BranchScope, bytecode};
use crate::syntax::form::Instruction;

pub struct BytecodeExercise {
    code: Vec<Instruction>,
    is_done: bool,
}

impl BytecodeExercise {
    pub fn new(program: &PracticeProgram) -> Result<Self, PracticeStartError> {
        program.check_code_size()?;
        Ok(Self { code: program.execution.code().as_slice().into_tree(), is_done: false })
    }
}

impl Exercise for BytecodeExercise {
    fn expected_kind(&self) -> Option<AnswerKind> {
        (!self.is_done).then_some(AnswerKind::Code)
    }

    fn list_correct_answers(&self) -> Vec<PracticeAnswer> {
        vec![PracticeAnswer::Code(self.code.clone())]
    }

    fn accept_answer(&mut self, _: usize, _: &PracticeProgram) {
        self.is_done = true;
    }

    fn predict_wrong_answers(
        &self,
        program: &PracticeProgram,
    ) -> Vec<(Misconception, PracticeAnswer)> {
        let tree = prediction::parse_editable_program(&program.source.text);
        let in_source = [LeftOperandFirst, SwappedSub, SwappedLe]
            .into_iter()
            .chain(prediction::GRAMMAR_MISCONCEPTIONS);
        let in_source = in_source.filter_map(|misconception| {
            Some((misconception, tree.as_ref()?.mutate_grammar(misconception)?.to_instructions()?))
        });
        let in_code: [&[_]; 5] = [
            &[SwappedBranches(BranchScope::Branches)],
            &[NoopOmitted],
            &[StoreAsFetch],
            &[FetchAsStore],
            &[FetchAsStore, StoreAsFetch],
        ];
        let in_code = in_code.map(|misconceptions| {
            (misconceptions[0], bytecode::mutate_code(misconceptions, self.code.clone()))
        });
        in_source
            .chain(in_code)
            .map(|(misconception, code)| (misconception, PracticeAnswer::Code(code)))
            .collect()
    }
}
