//! Tests of the editor features on a handwritten scope.

use super::*;
use crate::render::Style;
use crate::syntax::LexerState;
use crate::syntax::form::FormTable;
use crate::syntax::input::InputDialect;

/// A table whose only command is `:show CODE`.
const COMMANDS: CommandSyntax = CommandSyntax {
    find_names: |prefix| Vec::from_iter("show".starts_with(prefix).then_some("show")),
    find_argument: |name| (name == "show").then_some(ArgumentSyntax::Code),
};

#[test]
fn completes_commands_variables_and_paths_from_scope() {
    let scope = CompletionScope {
        forms: FormTable::NONE,
        commands: COMMANDS,
        find_variables: &|prefix| {
            Vec::from_iter("width".starts_with(prefix).then(|| "width".into()))
        },
        list_directory: &|_| vec!["gcd.pfl".into(), ".hidden".into()],
        answer: None,
    };
    for (text, prefix, expected) in [
        (":sh", "sh", &["show"][..]),
        ("x := 1; w", "w", &["while", "width"]),
        (":show wi", "wi", &["width"]),
        (":show \"lib/", "", &["gcd.pfl\""]),
        ("[Fet", "Fet", &["Fetch"]),
        ("x := 1; zz", "zz", &["zz "]),
    ] {
        let completions = complete_input(text, LexerState::default(), &scope);
        assert_eq!(completions.candidates, expected, "{text}");
        assert_eq!(completions.prefix, prefix, "{text}");
    }
}

#[test]
fn highlights_argument_only_of_known_command() {
    let list_styles = |text| {
        let (mut styles, dialect) = (Vec::new(), InputDialect::default());
        let visit = &mut |style, _: &str| styles.push(style);
        highlight_input(text, None, LexerState::default(), &dialect, COMMANDS, visit);
        styles
    };
    assert!(list_styles(":hide skip") == [Style::Error, Style::Plain]);
    let styles = list_styles(":show skip");
    assert!(styles[0] == Style::Heading && styles.contains(&Style::Keyword));
}
