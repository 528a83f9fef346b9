//! Lexing, precedence, types and value errors, as NuSMV 2.7 has them.

use super::{assert_refused, smv, verdicts};

const VARIABLES: &str = "VAR a : boolean; b : boolean; c : boolean; x : 0..3; y : -2..2; w : word[3];
    s : signed word[4]; e : {0, 1, idle}; m : {idle, busy}; n : {1, 4, 2}; r : array 1..3 of boolean;\n";

#[track_caller]
fn assert_valid(expressions: &[&str]) {
    for expression in expressions {
        assert_eq!(verdicts(&smv(&format!("{VARIABLES}INVARSPEC {expression}"))), "H", "{expression}");
    }
}

#[track_caller]
fn assert_errors(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        assert_refused(&smv(&format!("{VARIABLES}{text}\nINVARSPEC TRUE")), words);
    }
}

#[test]
fn names_may_have_dashes_and_quotes() {
    let model = r#"VAR x-1 : boolean; a--c$# : boolean; "a b" : boolean; "u" : boolean; u : boolean;
        INVAR x-1 = a--c$# & "a b" INVARSPEC "x-1" = a--c$# INVARSPEC "a b" INVARSPEC u = "u""#;
    assert_eq!(verdicts(&smv(model)), "HHF");
    assert_errors(&[("INIT a->b", "`a-` is not defined; `-` can be"), ("INIT x-1 = 0", "put spaces around `-`")]);
}

#[test]
fn comments_do_not_nest() {
    assert_valid(&["a -- & FALSE\n | !a", "/-- FALSE & /--\n FALSE & --/ TRUE"]);
    assert_errors(&[("/* /* */ */", "syntax error"), ("/-- /-- --/ --/ \nINIT /-- a", "never ends")]);
}

#[test]
fn reserved_words_are_no_names() {
    assert_errors(&[
        ("VAR T : boolean;", "`T` is a reserved word"),
        ("VAR v : {A, B};", "`A` is a reserved word"),
        ("VAR v : {B, F};", "`F` is a reserved word"),
        ("VAR count : 0..1;", "`count` is a reserved word"),
        ("INIT true", "write `TRUE`"),
        ("LTLSPEC a W b", "unexpected `W`"),
        ("LTLSPEC a R b", "unexpected `R`"),
    ]);
}

#[test]
fn our_own_words_are_still_names() {
    let model = "VAR AGENT : boolean; K : array 0..1 of boolean; inf : 0..1; DEFINE OBSERVES := AGENT;
        ASSIGN AGENT := K[inf];
        LTLSPEC G (K[inf] <-> OBSERVES) LTLSPEC K[inf] U TRUE LTLSPEC K[inf] != AGENT INVARSPEC AGENT = K[inf]
        AGENT K OBSERVES AGENT; KMTLSPEC G (AGENT -> K[K] K[inf])";
    assert_eq!(verdicts(&smv(model)), "HHFHH");
}

#[test]
fn sections_repeat_in_any_order_with_optional_semicolons() {
    let model = "INVARSPEC a & b; INIT a; VAR a : boolean; IVAR TRANS next(a) VAR b : boolean; INVAR b FAIRNESS a;";
    assert_eq!(verdicts(&smv(model)), "H");
}

#[test]
fn precedence() {
    assert_valid(&[
        "1 + 2 * 3 = 7 & 7 - 2 - 1 = 4 & -1 + 2 = 1 & 7 mod 4 * 2 = 6",
        "(-w :: w) = ((-w) :: w)",
        "(0ud3_1 << 1 + 1) = 0ud3_4",
        "x in 0..1 union 2 union 3",
        "x in {0, 1} = (x < 2)",
        "(a | b xor c) = ((a | b) xor c) & (a xor b | c) = ((a xor b) | c) & (a | b & c) = (a | (b & c))",
        "(a -> b -> c) = (a -> (b -> c)) & (a -> b <-> c) = (a -> (b <-> c))",
        "(a | b ? c : a <-> b) = (((a | b) ? c : a) <-> b)",
        "(a ? 1 : b ? 2 : 3) = (a ? 1 : (b ? 2 : 3))",
    ]);
    assert_errors(&[("INIT !x = 1", "expected a Boolean, but `x` is an integer")]);
}

#[test]
fn types_that_are_refused() {
    assert_errors(&[("VAR z : {TRUE, FALSE};", "use `boolean`"), ("VAR z : integer;", "infinite types")]);
}

#[test]
fn integer_arithmetic() {
    assert_valid(&[
        "-7 / 2 = -3 & 7 / -2 = -3 & -7 mod 2 = -1 & 7 mod -2 = 1",
        "x + 1 > x & 2147483647 + 1 < 0",
        "y != 0 -> x / y * y + x mod y = x",
        "abs(y) = max(y, -y) & min(x, y) <= y & count(a, b, !a) = 1 + toint(b) & bool(y) = (y != 0)",
        "n * 2 in {2, 4, 8} & (n > 2) = (n = 4) & (a ? n : x + 5) != 3",
    ]);
    assert_errors(&[("INIT x < 2147483648", "too large"), ("INIT cuont(a) = 1", "did you mean `count`")]);
}

#[test]
fn enumerations_mix_integers_and_symbols() {
    assert_valid(&[
        "x != 9 & e != busy",
        "(e = m) = (e = idle & m = idle)",
        "e = x -> x < 2",
        "(a ? x : idle) != busy",
    ]);
    assert_errors(&[
        ("INIT e < 1", "expected an integer"),
        ("INIT x = idle", "type error"),
        ("VAR idle : boolean; INIT m = idle", "ambiguous"),
        ("VAR z : {on, on};", "twice"),
    ]);
}

#[test]
fn bounds_of_types_are_constant_expressions() {
    let model = "VAR i : part(size + 1); v : array -1..size - 1 of word[size]; DEFINE size := 2;
        INVARSPEC i.z <= 2 INVARSPEC i.z <= 1 INVARSPEC sizeof(v[-1]) = 2 MODULE part(k) VAR z : 0..k - 1;";
    assert_eq!(verdicts(&smv(model)), "HFH");
    assert_errors(&[("VAR z : 3..1;", "is empty"), ("INIT 1 in 0..x", "must be a constant")]);
}

#[test]
fn words() {
    assert_valid(&[
        "0ud3_7 + 0ud3_1 = 0ud3_0 & w >= 0ud3_0 & 0h_fF = 0ud8_255 & 0o_17 = 0b6_00_1111",
        "-0sd4_4 >> 1 = -0sd4_2 & -0sd4_7 / 0sd4_2 = -0sd4_3 & -0sd4_8 <= s",
        "resize(0sb4_0110, 2) = 0sb2_00 & resize(0ub4_0110, 2) = 0ub2_10 & extend(-0sd2_1, 2) = -0sd4_1",
        "0ub2_10 :: 0ub1_1 = 0ub3_101 & w[2:1] :: w[0:0] = w & w << 3 = 0ud3_0",
        "(w & !w) = 0ud3_0 & (w xor w) = (w xnor !w) & bool(word1(a)) = a & signed(unsigned(s)) = s",
        "toint(s) in -8..7 & uwconst(5, 3) = 0ud3_5 & swconst(-3, 4) = -0sd4_3",
        "w > 0ud3_2 -> (w << w = 0ud3_0 & 0ud2_3 >> w = 0ud2_0 & -0sd2_2 >> w = -0sd2_1)",
        "w = 0ud3_0 -> (0ud3_5 / w = 0ud3_7 & 0ud3_5 mod w = 0ud3_5 & -0sd3_2 / signed(w) = 0sd3_1)",
        "0ud70_1 << 69 > 0ud70_1 << 68",
    ]);
    assert_errors(&[
        ("INIT w = 0", "type error"),
        ("INIT w = 0ud4_0", "type error"),
        ("INIT s + unsigned(s) = s", "type error"),
        ("INIT w << 4 = w", "shift out of range"),
        ("INIT w << 0ud3_4 = w", "shift out of range"),
        ("INIT w = 0ud3_8", "does not fit"),
        ("INIT w[3:1] = w", "no bits [3:1]"),
    ]);
}

#[test]
fn value_errors_ignore_reachability() {
    assert_errors(&[
        ("INVAR x < 3 ASSIGN next(a) := case x < 3 : b; esac;", "not exhaustive"),
        ("INVAR x < 3 ASSIGN next(x) := x + 1;", "out of its range 0..3"),
        ("ASSIGN init(x) := {1, 5};", "cannot assign 5 to `x`"),
        ("ASSIGN init(x) := 2..4;", "cannot assign 4 to `x`"),
        ("ASSIGN m := a ? busy : e;", "cannot assign"),
        ("ASSIGN n := x + 1;", "cannot assign"),
        ("INIT 6 / x > 0", "division by zero"),
        ("INIT w mod 0ud3_0 = w", "division by zero"),
        ("INIT (6 / x > 0) xor (x = 0)", "division by zero"),
        ("INIT r[x]", "out of bounds"),
        ("INIT r[4]", "out of bounds"),
        ("AGENT eye OBSERVES 1 / y;", "division by zero"),
    ]);
}

#[test]
fn a_value_error_names_the_values() {
    assert_errors(&[("ASSIGN next(x) := x + 1;", "x = 3")]);
}

#[test]
fn context_masks_value_errors() {
    assert_valid(&[
        "(x = 0 ? 1 : 6 / x) > 0",
        "x != 0 -> 6 / x > 0",
        "6 / x > 0 | x = 0",
        "x > 0 -> r[x] | !r[x]",
        "case x > 5 : 1 / 0; TRUE : 1; esac = 1",
        "case y < 0 : TRUE; y <= 2 : y >= 0; esac",
        "case x = 0 : TRUE; 6 / x > 0 : TRUE; esac",
    ]);
    let model = "VAR x : 0..3; DEFINE unused := case x = 0 : 1; esac;
        ASSIGN next(x) := case x < 3 : x + 1; TRUE : 0; esac; LTLSPEC G F x = 0";
    assert_eq!(verdicts(&smv(model)), "H");
}

#[test]
fn conditions_on_one_position_mask_each_other() {
    for text in [
        "INVAR 6 / x > 0 INVAR x != 0",
        "INVAR x > 0 ASSIGN a := r[x];",
        "ASSIGN init(x) := 1; init(y) := case x = 1 : 0; esac;",
        "ASSIGN x := 3; y := 6 / x - 2 > 0 ? 1 : 2;",
    ] {
        assert_eq!(verdicts(&smv(&format!("{VARIABLES}{text} INVARSPEC FALSE LTLSPEC x > 0"))), "FH", "{text}");
    }
    assert_errors(&[
        ("TRANS x != 0 TRANS 6 / x > 0", "division by zero"),
        ("INVAR x != 0 INIT 6 / x > 0", "division by zero"),
        ("INVAR x != 0 INVAR 6 / x > 0 FAIRNESS 6 / x > 0", "division by zero"),
        ("INVAR 3 / x > 0 INVAR 6 / x > 0", "division by zero"),
        ("INVAR x < 3 ASSIGN y := x;", "cannot assign"),
    ]);
}

#[test]
fn a_guard_masks_value_errors_only_at_its_own_position() {
    let spec = |formula| smv(&format!("{VARIABLES}LTLSPEC {formula}"));
    assert_eq!(verdicts(&spec("G (x != 0 -> (6 / x > 0 & F TRUE)) & (x = 0 | F a | r[x] | !r[x])")), "H");
    for formula in ["x = 0 | X 6 / x > 0", "x = 0 -> (F a & 6 / x > 0)", "x != 0 & F a | 6 / x > 0"] {
        assert_refused(&spec(formula), "division by zero");
    }
}

#[test]
fn many_value_errors_in_one_expression_are_still_found_and_masked() {
    let quotients: Vec<String> = (1..40).map(|number| format!("{number} / x >= 0")).collect();
    let all = quotients.join(" & ");
    assert_valid(&[&format!("x = 0 | ({all})")]);
    assert_errors(&[(&format!("INIT x = 1 | ({all})"), "division by zero")]);
}

#[test]
fn sets_are_only_chosen_from_and_tested() {
    assert_valid(&[
        "{1, 2} in 0..2",
        "!({x, 5} in 0..3)",
        "(0..1 in {x, 0}) = (x = 1)",
        "x in {x}",
        "a in {TRUE, FALSE}",
    ]);
    for text in ["TRANS x = {1, 2}", "INIT {0, 1} + 1 = x", "INIT !{TRUE, FALSE}", "INIT case {a, b} : a; esac"] {
        assert_errors(&[(text, "is a set")]);
    }
}

#[test]
fn errors_show_the_place_and_suggest_names() {
    let error = smv("VAR ready : boolean;\nINIT\tready & raedy").load().unwrap_err();
    let expected =
        "m.smv:3:14: `raedy` is not defined; did you mean `ready`?\n 3 | INIT ready & raedy\n   |              ^";
    assert_eq!(error.to_string(), expected);
    assert_errors(&[
        ("VAR z : bolean;", "did you mean `boolean`"),
        ("VAR z : boolean\nINIT z", "unexpected `INIT`; expected"),
        ("DEFINE unused := nowhere;", "`nowhere` is not defined"),
        ("INIT \u{1b}", "\\u{1b}"),
    ]);
}
