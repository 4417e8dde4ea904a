//! Checks that the arrows of a rule belong to one semantics.

use super::judgement::{SpannedJudgement, format_arrow};
use crate::diagnostic::{Diagnostic, TextEdit};
use crate::render::quote_text;
use crate::semantics::TransitionArrow;

pub fn check_arrows(
    text: &str,
    premises: &[SpannedJudgement],
    conclusion: &SpannedJudgement,
) -> Result<(), Diagnostic> {
    let replace_arrow = |judgement: &SpannedJudgement, arrow| {
        TextEdit::replace_span(judgement.arrow, format_arrow(judgement.arrow.get_text(text), arrow))
    };
    let arrow = conclusion.judgement.arrow;
    if arrow == TransitionArrow::Steps {
        let quoted = quote_text(conclusion.arrow.get_text(text));
        let message = format!("{quoted} can only stand in a premise");
        return Err(Diagnostic::error("rule-many-steps-in-conclusion", message)
            .with_span(conclusion.arrow)
            .with_hint("a rule gives one step: write `=>`")
            .with_edit(Some(replace_arrow(conclusion, TransitionArrow::Step))));
    }
    let is_mismatched =
        |premise: &&SpannedJudgement| premise.judgement.arrow.semantics() != arrow.semantics();
    let Some(premise) = premises.iter().find(is_mismatched) else { return Ok(()) };
    let edit = match arrow {
        // Only a small step ends in a configuration, so the conclusion has the wrong arrow.
        TransitionArrow::Natural if premise.judgement.remaining.is_some() => {
            Some(replace_arrow(conclusion, TransitionArrow::Step))
        }
        TransitionArrow::Natural if premises.len() == 1 => None,
        _ => Some(replace_arrow(premise, arrow)),
    };
    let message = format!(
        "this premise has {}, but the conclusion is a rule of the {} semantics",
        quote_text(premise.arrow.get_text(text)),
        arrow.semantics().name()
    );
    let hint = "a natural rule has only `->`; a structural rule has `=>`, or `=>*` for many steps";
    Err(Diagnostic::error("rule-mixed-arrows", message)
        .with_span(premise.arrow)
        .with_hint(hint)
        .with_edit(edit))
}

#[cfg(test)]
mod tests {
    use crate::semantics::tests::assert_error;

    #[test]
    fn rejects_many_steps_in_conclusion() {
        assert_error(
            "[r] <go S, s> «=>*» s",
            "rule-many-steps-in-conclusion",
            Some("[r] <go S, s> => s"),
        );
    }

    #[test]
    fn rejects_mixed_arrows() {
        assert_error(
            "<S, s> «->» s'\n--- r\n<go S, s> => s'",
            "rule-mixed-arrows",
            Some("<S, s> => s'\n--- r\n<go S, s> => s'"),
        );
    }
}
