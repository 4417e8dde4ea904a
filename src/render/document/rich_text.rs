//! The inline content of a document, as tokens that every format can typeset and measure.

use std::borrow::Cow;
use std::rc::Rc;

use crate::render::machine::value::{self, DigitLimit};
use crate::render::{Notation, Sink, Style};
use crate::syntax::printer::PrintToken;
use crate::vm::Value;

/// A larger integer is formatted only when it is written, since that is slow.
const MAX_EAGER_FORMAT_BYTES: usize = 1024;

#[derive(Clone, Debug, Default)]
pub struct RichText(pub(super) Vec<RichToken>);

#[derive(Clone, Debug)]
pub enum RichToken {
    Text(TextClass, Cow<'static, str>),
    Rule(Rc<str>, RuleSystem),
    DeferredInteger(Value),
    /// A space at which a line may break.
    Space,
    /// A break opportunity without a space.
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextClass {
    Keyword,
    Symbol,
    Variable,
    Literal,
    Instruction,
    /// A name that the legend defines: letters, then digits.
    Name,
    Prose,
    /// Secondary prose, such as a row number.
    Annotation,
}

/// The inference system to which a rule belongs.
#[derive(Clone, Copy, Debug)]
pub enum RuleSystem {
    Natural,
    Structural,
    /// Hoare logic.
    PartialCorrectness,
}

impl RichText {
    pub fn from_text(class: TextClass, text: impl Into<Cow<'static, str>>) -> Self {
        Self(vec![RichToken::Text(class, text.into())])
    }

    /// Converts prose that has code in backticks.
    pub fn from_prose(text: &str) -> Self {
        let mut sentence = Self::default();
        for (index, part) in text.split('`').enumerate() {
            sentence.push_words(
                if index % 2 == 0 { TextClass::Prose } else { TextClass::Variable },
                part,
            );
        }
        sentence
    }

    pub fn from_definition(name: String, meaning: RichText) -> Self {
        let mut definition = Self::from_text(TextClass::Name, name);
        definition.push_words(TextClass::Symbol, " = ").append(meaning);
        definition
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push_token(&mut self, token: RichToken) -> &mut Self {
        self.0.push(token);
        self
    }

    pub fn push_text(&mut self, class: TextClass, text: impl Into<Cow<'static, str>>) -> &mut Self {
        self.push_token(RichToken::Text(class, text.into()))
    }

    pub fn push_symbol(&mut self, text: &'static str) -> &mut Self {
        self.push_text(TextClass::Symbol, text)
    }

    pub fn push_space(&mut self) -> &mut Self {
        self.push_token(RichToken::Space)
    }

    /// Appends `text`, with a break opportunity at each space.
    pub fn push_words(&mut self, class: TextClass, text: &str) -> &mut Self {
        for (index, word) in text.split(' ').enumerate() {
            self.0.extend((index > 0).then_some(RichToken::Space));
            self.0
                .extend((!word.is_empty()).then(|| RichToken::Text(class, word.to_owned().into())));
        }
        self
    }

    pub fn push_value(&mut self, value: &Value, notation: Notation) -> &mut Self {
        if value.heap_bytes() > MAX_EAGER_FORMAT_BYTES {
            return self.push_token(RichToken::DeferredInteger(value.clone()));
        }
        self.push_text(TextClass::Literal, value::format_value(value, notation, DigitLimit::All))
    }

    /// Appends a token of a printed tree. An unexpanded subterm appends nothing.
    pub fn push_print_token<Integer: Clone + Into<Value>, Subterm>(
        &mut self,
        token: PrintToken<&Integer, Subterm>,
    ) -> &mut Self {
        match token {
            PrintToken::Keyword(keyword) => self.push_text(TextClass::Keyword, keyword.to_owned()),
            PrintToken::Symbol(symbol) => self.push_text(TextClass::Symbol, symbol.to_owned()),
            PrintToken::Space => self.push_space(),
            PrintToken::Variable(name) => self.push_text(TextClass::Variable, name.to_owned()),
            PrintToken::Integer(integer) => {
                self.push_value(&integer.clone().into(), Notation::Course)
            }
            PrintToken::Subterm(..) => self,
        }
    }

    pub fn append(&mut self, other: RichText) -> &mut Self {
        self.0.extend(other.0);
        self
    }

    /// Formats every `DeferredInteger`. The formatting is abandoned if `out` becomes full.
    pub(super) fn format_deferred_integers(mut self, out: &dyn Sink) -> Self {
        for token in &mut self.0 {
            if let RichToken::DeferredInteger(number) = token {
                let digits = value::format_all_digits(number, Notation::Course, out);
                *token = RichToken::Text(TextClass::Literal, digits.into());
            }
        }
        self
    }

    pub fn write_to(&self, out: &mut dyn Sink) {
        self.0.iter().for_each(|token| out.write_styled(token.to_style(), &token.to_text()));
    }

    pub fn to_plain_string(&self) -> String {
        self.0.iter().map(RichToken::to_text).collect()
    }
}

impl RichToken {
    pub(super) fn is_break_opportunity(&self) -> bool {
        matches!(self, Self::Space | Self::Break)
    }

    pub(super) fn to_text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(_, text) => Cow::Borrowed(text),
            Self::Rule(name, _) => Cow::Borrowed(name),
            Self::DeferredInteger(number) => number.to_string().into(),
            Self::Space => " ".into(),
            Self::Break => "".into(),
        }
    }

    fn to_style(&self) -> Style {
        match self {
            Self::Text(TextClass::Keyword, _) => Style::Keyword,
            Self::Text(TextClass::Variable, _) => Style::Name,
            Self::Text(TextClass::Literal, _) | Self::DeferredInteger(_) => Style::Literal,
            Self::Text(TextClass::Instruction, _) => Style::Instruction,
            Self::Text(TextClass::Name, _) => Style::Heading,
            Self::Text(TextClass::Annotation, _) => Style::Faint,
            Self::Rule(..) => Style::Comment,
            Self::Text(TextClass::Prose, _) => Style::Prose,
            Self::Text(TextClass::Symbol, _) | Self::Space | Self::Break => Style::Plain,
        }
    }
}
