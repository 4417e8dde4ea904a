//! Descriptions of what is in scope at the cursor.

use crate::syntax::form::FormTable;

/// Everything that completion can offer beside the words of the language.
///
/// Variables and files are looked up on demand, since there may be very many.
pub struct CompletionScope<'a> {
    pub forms: &'a FormTable,
    pub commands: CommandSyntax,
    /// Returns the names of the variables that start with a prefix.
    pub find_variables: &'a dyn Fn(&str) -> Vec<String>,
    /// Returns the entries of a directory. A subdirectory's name ends with a separator.
    pub list_directory: &'a dyn Fn(&str) -> Vec<String>,
    /// Set if a line that is not a command answers a question.
    pub answer: Option<AnswerScope>,
}

/// The lookups in a table of meta-commands.
#[derive(Clone, Copy)]
pub struct CommandSyntax {
    /// Returns the command names that start with a prefix.
    pub find_names: fn(&str) -> Vec<&'static str>,
    /// Returns the argument of the command that a word selects, if it selects one.
    pub find_argument: fn(&str) -> Option<ArgumentSyntax>,
}

/// Returns a fixed list of words. It is called only for completion.
pub type WordList = fn() -> Vec<&'static str>;

/// What may follow the name of a meta-command.
#[derive(Clone, Copy)]
pub enum ArgumentSyntax {
    /// Nothing that can be completed or highlighted.
    Opaque,
    /// Code or a path.
    Code,
    /// An equivalence claim or a path.
    Claim,
    /// A word of the list, and then code or a path.
    WordThenCode(WordList),
    /// Variable names, or a condition.
    Variables,
    Path,
    /// One of `words`, or a path that usually ends in `extension`.
    WordOrPath {
        words: WordList,
        extension: &'static str,
    },
    Word(WordList),
}

/// What the answer to the current question can contain.
pub struct AnswerScope {
    /// A draft to edit, which is offered on an empty line.
    pub template: Option<String>,
    pub vocabulary: AnswerVocabulary,
    /// The variables of the question's program.
    pub variables: Vec<String>,
}

pub enum AnswerVocabulary {
    /// The whole answer is one of these names.
    Names(Vec<String>),
    Instructions,
    Statements,
}
