//! The templates from which questions are generated. Any edit changes numbered questions, so a new
//! family needs a new range of question numbers.

pub struct QuestionFamily {
    /// Alternative sets of names for `A`, `B`, `C` and `D`, separated by spaces.
    pub variables: &'static [&'static str],
    /// Templates for the initial values of `A`, `B` and so on.
    pub inputs: &'static [&'static str],
    pub template: &'static str,
}

pub const FAMILIES: [QuestionFamily; 14] = [
    // A swap.
    QuestionFamily {
        variables: &["x y z d", "a b t d", "m n t diff", "left right old gap"],
        inputs: &["%", "%"],
        template: "{C := A; A := B; B := C|C := B; B := A; A := C|A := A + B; B := A - B; A := A - B\
                   |B := A - B; A := A - B; B := A + B|A := B - A; B := B - A; A := A + B}\
                   {|; D := A - B|; D := B - A}",
    },
    // Sorting two values.
    QuestionFamily {
        variables: &["x y z d", "a b t d", "low high t gap", "first last t size"],
        inputs: &["%", "%"],
        template: "if {B < A|A > B|B <= A|not (A <= B)} then \
                   {(C := A; A := B; B := C)|(C := B; B := A; A := C)} else skip\
                   {|; D := B - A|; D := B - A - 1|; D := B - A + 1}",
    },
    // A maximum.
    QuestionFamily {
        variables: &["x y max d", "a b max rest", "x y z d", "m n best lead"],
        inputs: &["%", "%"],
        template: "{if {A <= B|A < B|B >= A|B > A} then C := B else C := A\
                   |if {B <= A|A > B|A >= B} then C := A else C := B\
                   |C := A; if {C <= B|C < B|B > C} then C := B else skip}\
                   {|; D := C - A|; D := C - B|; D := A + B - C}",
    },
    // A minimum.
    QuestionFamily {
        variables: &["x y min d", "a b min rest", "want stock sold left", "m n least d"],
        inputs: &["%", "%"],
        template: "{if {A <= B|A < B|B >= A} then C := A else C := B\
                   |C := B; if {A <= C|A < C|C > A} then C := A else skip}\
                   {|; D := B - C|; B := B - C|; D := A + B - C}",
    },
    // A distance.
    QuestionFamily {
        variables: &["x y d z", "a b dist sq", "m n gap area", "goal score miss cost"],
        inputs: &["%", "%"],
        template: "{if {A <= B|A < B} then C := B - A else C := A - B\
                   |C := A - B; if {C <= 0|C < 0|0 > C} then C := 0 - C else skip\
                   |if {A >= B|B <= A} then C := A - B else C := B - A}{|; D := C * C|; D := # * C}",
    },
    // The sum of the first n integers.
    QuestionFamily {
        variables: &["n sum i d", "x y z d", "n total k d", "top acc i d"],
        inputs: &["{1|#|#}"],
        template: "{B := 0; while {1 <= A|A > 0|0 < A|not (A == 0)|A >= 1} do \
                   (B := B + {A|A|A * A}; A := A - 1)\
                   |B := 0; C := 1; while C <= A do (B := B + C; C := C + 1)\
                   |B := A; while {2 <= A|A > 1|1 < A} do (A := A - 1; B := B + A)}",
    },
    // A countdown.
    QuestionFamily {
        variables: &["n steps z d", "x y z d", "time ticks z d", "fuel trips z d"],
        inputs: &["%"],
        template: "{while {1 <= A|A > 0|0 < A|A >= 1|# <= A} do A := A - {1|#}{|; B := A + %|; B := A * #}\
                   |B := 0; while {1 <= A|A > 0|0 < A} do (A := A - {1|#}; B := B + 1)}",
    },
    // A factorial.
    QuestionFamily {
        variables: &["x y z d", "n f r d", "n fact rest d", "m prod less d"],
        inputs: &["#"],
        template: "B := 1; while {not (A == 1)|2 <= A|A > 1|1 < A|A != 1} do \
                   (B := {B * A|A * B}; A := A - 1){|; C := B - %}",
    },
    // A power, or a product by repeated addition.
    QuestionFamily {
        variables: &["n x y d", "k base power d", "m a b d", "times step total d"],
        inputs: &["{1|#|#}", "#"],
        template: "{C := 1; while {1 <= A|A > 0|not (A == 0)} do (C := C * B; A := A - 1)\
                   |C := 0; while {1 <= A|A > 0|A != 0} do (C := C + B; A := A - 1)\
                   |while {1 <= A|0 < A} do (B := B * 2; A := A - 1)}",
    },
    // Division by repeated subtraction.
    QuestionFamily {
        variables: &["x y z r", "a b q r", "n d q rest", "coins price items left"],
        inputs: &["{%|1%}", "{#|5}"],
        template: "{C := 0; while {B <= A|A >= B} do {(C := C + 1; A := A - B)|(A := A - B; C := C + 1)}\
                   |{|D := A; }while {B <= A|A >= B|not (A < B)} do A := A - B}",
    },
    // A greatest common divisor.
    QuestionFamily {
        variables: &["x y z d", "a b g d", "m n gcd d"],
        inputs: &["{2|3|4|6|8|9|10|12}", "{2|3|4|6|8|9|10|12}"],
        template: "while {not (A == B)|A != B} do \
                   {if A <= B then B := B - A else A := A - B|if A > B then A := A - B else B := B - A}\
                   {|; C := A}",
    },
    // Counting up to a bound.
    QuestionFamily {
        variables: &["i n z d", "x y z d", "size need extra d", "k top over d"],
        inputs: &["{1|#}", "%"],
        template: "while {A <= B|A < B|B > A} do A := {A + #|A * 2|2 * A + 1}{|; C := A - B|; C := A - B - 1}",
    },
    // The change from a purchase.
    QuestionFamily {
        variables: &["price n cost change", "x y z r", "w h area rest", "a b c d"],
        inputs: &["#", "#"],
        template: "C := {A * B|A * B + %|(A + 1) * B}; D := {2% - C - A|2% - C + B|2% - C - #}\
                   {|; A := D - B|; if {D <= 9|D < 9|9 >= D} then D := 0 else D := D - 9}",
    },
    // A range check.
    QuestionFamily {
        variables: &["x max y ok", "n top m fits", "age limit fee young", "a b c ok"],
        inputs: &["%", "%"],
        template: "{if {1 <= A and A <= B|A <= B and not (A == 0)|not (B < A)} then C := A else C := B\
                   {|; C := C - 1|; A := A - C}\
                   |D := {A <= B|A < B|# <= A and A <= B}; if D then C := B - A else C := 0}",
    },
];
