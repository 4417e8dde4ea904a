//! Prints a random program in the syntax of other languages, and checks that the fixes translate it
//! to PFL.

use proptest::prelude::*;

use super::helpers::{apply_first_fix, compile_to_listing, find_first_diagnostic_fix};
use crate::syntax::recovery::{Scope, collect_syntax_errors};
use crate::testing::create_seeded_config;

#[derive(Clone, Debug)]
enum DialectStatement {
    Assign(&'static str),
    Increment,
    If(Vec<DialectStatement>, Option<Vec<DialectStatement>>),
    While(Vec<DialectStatement>),
    For(Vec<DialectStatement>),
    Repeat(Vec<DialectStatement>),
}

/// The templates of one language. `I` stands for a loop's counter.
struct ForeignSyntax {
    assign: &'static str,
    increment: &'static str,
    terminator: &'static str,
    /// The line before a body and the line after it.
    if_lines: [&'static str; 2],
    else_lines: [&'static str; 2],
    /// Whether the line after the first branch is omitted before `else`.
    omits_first_closer: bool,
    while_lines: [&'static str; 2],
    for_lines: [&'static str; 2],
    /// `None` if the loop is unrolled once, as in PFL.
    repeat_lines: Option<[&'static str; 2]>,
}

const PFL: ForeignSyntax = ForeignSyntax {
    assign: ":=",
    increment: "x := x + 1",
    terminator: ";",
    if_lines: ["if x != 2 then (", ")"],
    else_lines: [") else (", ")"],
    omits_first_closer: true,
    while_lines: ["while x < y do (", ")"],
    for_lines: ["I := 0; while I < 3 do (", "I := I + 1; )"],
    repeat_lines: None,
};

const DIALECTS: [ForeignSyntax; 6] = [
    // C
    ForeignSyntax {
        assign: "=",
        increment: "x++",
        terminator: ";",
        if_lines: ["if (x != 2) {", "}"],
        else_lines: ["} else {", "}"],
        omits_first_closer: true,
        while_lines: ["while (x < y) {", "}"],
        for_lines: ["for (int I = 0; I < 3; I++) {", "}"],
        repeat_lines: Some(["do {", "} until (x > 5);"]),
    },
    // Python
    ForeignSyntax {
        assign: "=",
        increment: "x += 1",
        terminator: "",
        if_lines: ["if x != 2:", ""],
        else_lines: ["else:  # or not", ""],
        omits_first_closer: true,
        while_lines: ["while x < y:", ""],
        for_lines: ["for I in range(3):", ""],
        repeat_lines: None,
    },
    // Pascal
    ForeignSyntax {
        assign: ":=",
        increment: "inc(x)",
        terminator: ";",
        if_lines: ["if x <> 2 then begin", "end"],
        else_lines: ["else begin", "end;"],
        omits_first_closer: false,
        while_lines: ["WHILE x < y DO BEGIN", "END;"],
        for_lines: ["I := 0; while I < 3 do begin", "inc(I) end;"],
        repeat_lines: Some(["repeat", "until x > 5;"]),
    },
    // Lua
    ForeignSyntax {
        assign: "=",
        increment: "x = x + 1",
        terminator: " -- a note",
        if_lines: ["if x ~= 2 then", "end"],
        else_lines: ["else", "end"],
        omits_first_closer: true,
        while_lines: ["while x < y do", "end"],
        for_lines: ["for I in range(0, 3) do", "end"],
        repeat_lines: Some(["repeat", "until x > 5"]),
    },
    // A textbook
    ForeignSyntax {
        assign: "<-",
        increment: "x <- x + 1",
        terminator: "",
        if_lines: ["if x # 2 then", "fi"],
        else_lines: ["else", "fi"],
        omits_first_closer: true,
        while_lines: ["while x < y do", "od"],
        for_lines: ["for (I := 0; I < 3; I := I + 1) do", "od"],
        repeat_lines: None,
    },
    // C without its braces
    ForeignSyntax {
        assign: "=",
        increment: "++x",
        terminator: ";",
        if_lines: ["if (x != 2)", ""],
        else_lines: ["else", ""],
        omits_first_closer: true,
        while_lines: ["while (x < y)", ""],
        for_lines: ["for (I = 0; I < 3; I += 1)", ""],
        repeat_lines: None,
    },
];

impl ForeignSyntax {
    fn write_statements(&self, statements: &[DialectStatement], depth: usize, out: &mut String) {
        let line = |out: &mut String, text: &str| {
            let text =
                text.replace("I ", &format!("i{depth} ")).replace("I+", &format!("i{depth}+"));
            let text = text.replace("(I)", &format!("(i{depth})"));
            *out += &format!("{}{text}\n", "  ".repeat(depth));
        };
        let write_compound =
            |out: &mut String, [before, after]: [&str; 2], body: &[DialectStatement]| {
                line(out, before);
                self.write_statements(body, depth + 1, out);
                line(out, after);
            };
        for statement in statements {
            match statement {
                DialectStatement::Assign(value) => {
                    line(out, &format!("y {} {value}{}", self.assign, self.terminator))
                }
                DialectStatement::Increment => {
                    line(out, &format!("{}{}", self.increment, self.terminator))
                }
                DialectStatement::If(consequent, None) => {
                    write_compound(out, self.if_lines, consequent)
                }
                DialectStatement::If(consequent, Some(alternative)) => {
                    write_compound(
                        out,
                        [
                            self.if_lines[0],
                            if self.omits_first_closer { "" } else { self.if_lines[1] },
                        ],
                        consequent,
                    );
                    write_compound(out, self.else_lines, alternative);
                }
                DialectStatement::While(body) => write_compound(out, self.while_lines, body),
                DialectStatement::For(body) => write_compound(out, self.for_lines, body),
                DialectStatement::Repeat(body) if let Some(words) = self.repeat_lines => {
                    write_compound(out, words, body)
                }
                DialectStatement::Repeat(body) => {
                    self.write_statements(body, depth, out);
                    line(out, "until x > 5 do (");
                    PFL.write_statements(body, depth + 1, out);
                    line(out, ")");
                }
            }
        }
    }

    fn format_program(&self, statements: &[DialectStatement]) -> String {
        let mut text = "x := 0; y := 1;\n".to_owned();
        self.write_statements(statements, 0, &mut text);
        text
    }
}

fn generate_statements() -> impl Strategy<Value = Vec<DialectStatement>> {
    let values = prop::sample::select(&["2", "x * (y - 1)", "y + x"][..]);
    let simple =
        prop_oneof![values.prop_map(DialectStatement::Assign), Just(DialectStatement::Increment)];
    let short_body = prop::collection::vec(simple.clone(), 1..3);
    let leaf = prop_oneof![4 => simple, 1 => short_body.prop_map(DialectStatement::Repeat)];
    let any = leaf.prop_recursive(3, 10, 2, |inner| {
        let body = || prop::collection::vec(inner.clone(), 1..3);
        prop_oneof![
            2 => (body(), prop::option::of(body())).prop_map(|(consequent, alternative)| DialectStatement::If(consequent, alternative)),
            1 => body().prop_map(DialectStatement::While),
            1 => body().prop_map(DialectStatement::For),
        ]
    });
    prop::collection::vec(any, 1..3)
}

proptest! {
    #![proptest_config(create_seeded_config(24))]

    #[test]
    fn fixes_translate_foreign_programs(statements in generate_statements()) {
        let expected = PFL.format_program(&statements);
        prop_assert!(collect_syntax_errors(&expected, Scope::EMPTY).is_empty(), "{expected}");
        for dialect in DIALECTS {
            let text = dialect.format_program(&statements);
            let steps = std::iter::successors(Some(text.clone()), |text| apply_first_fix(text));
            let last = steps.take(200).last().unwrap();
            let is_restored = find_first_diagnostic_fix(&last).is_none() && compile_to_listing(&last) == compile_to_listing(&expected);
            prop_assert!(is_restored, "{text}--- became:\n{last}");
        }
    }
}
