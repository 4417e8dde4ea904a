//! The two notations for code, values and programs.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// The notation of the course (Functional and Logic Programming, at FEUP): Haskell constructors
    /// for code, and programs as they are typed.
    #[default]
    Course,
    /// The notation of Nielson and Nielson's book. A program such as `¬(x = 1)` reads back to the
    /// same code.
    Book,
}
