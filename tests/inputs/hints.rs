//! Refusals that say what to write.

use super::{assert_refused, smv};

#[test]
fn foreign_formulas_get_advice() {
    let model =
        smv("VAR a : boolean; b : boolean; n : 0..3; tank : vessel; MODULE vessel VAR level : 0..3;").agent("me=a");
    for (formula, words) in [
        ("a W b", "(f U g) | G f"),
        ("G (a R b)", "`V` for release"),
        ("a M b", "strong release"),
        ("[] a", "1:1: syntax error: unexpected `[]`; write `G`"),
        ("G (a -> [](b))", "write `G`"),
        ("G <> a", "write `F`"),
        ("n <> 1", "and `!=`"),
        ("a && b", "1:3: syntax error: unexpected `&&`; write `&`"),
        ("a || b", "write `|`"),
        ("n == 1", "write `=`"),
        ("~a", "write `!`"),
        ("a => b", "write `->`"),
        ("a <=> b", "write `<->`"),
        ("a /\\ b", "write `&`"),
        ("a ∧ b", "write `&`"),
        ("n % 2 = 0", "`mod`"),
        ("n' = n", "`next(n)`"),
        ("a and b", "write `&`"),
        ("not a", "1:1: syntax error: unexpected `not`; write `!`"),
        ("always (a)", "write `G`"),
        ("GF a", "write `G F`"),
        ("AGEF(a)", "write `AG EF`"),
        ("G (a -> Fb)", "write `F b`"),
        ("GFa", "write `G F a`"),
        ("A G a", "write `AG`"),
        ("E (a U b)", "`E [f U g]`"),
        ("F[1..3] a", "write `F[1,3]`"),
        ("a U[1:3] b", "write `U[1,3]`"),
        ("F[3] a", "write `F[0,3]`"),
        ("F<=3 a", "F[0,3] f"),
        ("AF[0,3] a", "`ABF l..h`"),
        ("K_me a", "write `K[me] f`"),
        ("K(me, a)", "write `K[agent] f`"),
        ("K[me, me] a", "`EK`"),
        ("a = True", "write `TRUE`"),
        ("n < 1e3", "real numbers"),
        ("G level < 3", "`tank.level`"),
        ("AG F a", "its own `A` or `E`"),
    ] {
        assert_refused(&model.clone().formula(formula), words);
    }
}

#[test]
fn foreign_comments_and_keywords_get_advice() {
    for (text, words) in [
        ("VAR a : boolean;\n// note", "3:1: syntax error: unexpected `//`; a comment starts with `--`"),
        ("VAR a : boolean; INIT a // note", "starts with `--`"),
        ("define(TOP, 3)\nVAR n : 0..TOP;", "run `m4`"),
        ("VAR n : 0..3; ASSIGN next(n) := n + 1 mod 4;", "add parentheses"),
        ("var a : boolean;", "write `VAR`"),
        ("VAR a : boolean;\nltlspec G a", "write `LTLSPEC`"),
    ] {
        assert_refused(&smv(text), words);
    }
}

#[test]
fn a_missing_semicolon_gets_no_advice_on_the_next_name() {
    for text in [
        "VAR a : boolean\nM : boolean;",
        "VAR a : 0..1; ASSIGN next(a) := a\ninit(a) := 0;",
        "DEFINE K := 1; a := K\nrelease := 2;",
        "DEFINE K := 1; a := case TRUE : K esac;",
    ] {
        assert_refused(&smv(text), "`;`");
    }
}

#[test]
fn an_error_deep_inside_bounds_is_found_without_backtracking() {
    for opening in ["F[0,(", "X^(", "EBF -(", "EBF 0..(", "a U 1..(", "a U[(", "f(array (", "A [a BU ("] {
        let formula = format!("{}?{}", opening.repeat(200), ")".repeat(200));
        assert_refused(&smv("VAR a : boolean;").formula(formula), "syntax error");
    }
}
