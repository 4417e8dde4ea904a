//! The names of the machine's instructions.

/// An instruction that takes no argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimpleInstruction {
    Add,
    Mult,
    Sub,
    Tru,
    Fals,
    Equ,
    Le,
    And,
    Neg,
    Noop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mnemonic {
    Push,
    Fetch,
    Store,
    Branch,
    Loop,
    Simple(SimpleInstruction),
}

impl Mnemonic {
    pub const ALL: [Mnemonic; 15] = [
        Self::Push,
        Self::Simple(SimpleInstruction::Tru),
        Self::Simple(SimpleInstruction::Fals),
        Self::Simple(SimpleInstruction::Add),
        Self::Simple(SimpleInstruction::Sub),
        Self::Simple(SimpleInstruction::Mult),
        Self::Simple(SimpleInstruction::Le),
        Self::Simple(SimpleInstruction::Equ),
        Self::Simple(SimpleInstruction::And),
        Self::Simple(SimpleInstruction::Neg),
        Self::Fetch,
        Self::Store,
        Self::Simple(SimpleInstruction::Noop),
        Self::Branch,
        Self::Loop,
    ];

    pub fn from_name(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mnemonic| mnemonic.name() == word)
    }

    /// Looks up an instruction by its name in the book, ignoring letter case.
    pub fn from_book_name(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mnemonic| mnemonic.book_name().eq_ignore_ascii_case(word))
    }

    pub fn name(self) -> &'static str {
        self.get_spellings().0
    }

    /// The name in Nielson and Nielson's book.
    pub fn book_name(self) -> &'static str {
        self.get_spellings().1
    }

    fn get_spellings(self) -> (&'static str, &'static str) {
        match self {
            Self::Push => ("Push", "PUSH"),
            Self::Fetch => ("Fetch", "FETCH"),
            Self::Store => ("Store", "STORE"),
            Self::Branch => ("Branch", "BRANCH"),
            Self::Loop => ("Loop", "LOOP"),
            Self::Simple(SimpleInstruction::Add) => ("Add", "ADD"),
            Self::Simple(SimpleInstruction::Mult) => ("Mult", "MULT"),
            Self::Simple(SimpleInstruction::Sub) => ("Sub", "SUB"),
            Self::Simple(SimpleInstruction::Tru) => ("Tru", "TRUE"),
            Self::Simple(SimpleInstruction::Fals) => ("Fals", "FALSE"),
            Self::Simple(SimpleInstruction::Equ) => ("Equ", "EQ"),
            Self::Simple(SimpleInstruction::Le) => ("Le", "LE"),
            Self::Simple(SimpleInstruction::And) => ("And", "AND"),
            Self::Simple(SimpleInstruction::Neg) => ("Neg", "NEG"),
            Self::Simple(SimpleInstruction::Noop) => ("Noop", "NOOP"),
        }
    }
}
