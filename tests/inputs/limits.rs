//! Below the limits inputs load, and past them they are refused.

use kmtl::Loader;

use super::{assert_formulas, assert_refused, smv};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn init(expression: &str) -> Loader {
    smv(&format!("VAR a : boolean; INIT {expression}"))
}

#[test]
fn loading_stops_when_it_is_cancelled_midway() {
    // Each instance has two of the next, and the last a product.
    let level = |n: usize| format!("MODULE m{n}(w) VAR a : m{0}(w + 0ud16_1); b : m{0}(w * w);\n", n + 1);
    let levels: String = (0..16).map(level).collect();
    let text = format!("MODULE main VAR w : word[16]; top : m0(w);\n{levels}MODULE m16(w) INVAR w * w != w");
    let mut options = kmtl::Options::default();
    let cancel = options.cancel.clone();
    options.on_progress(move |progress| {
        cancel.fetch_or(progress.phase == "reading", std::sync::atomic::Ordering::Relaxed);
    });
    let error = kmtl::Loader::new().text("m.smv", text).load_with(&options).unwrap_err();
    assert!(matches!(error, kmtl::LoadError::Limit { .. }), "{error}");
    assert!(error.to_string().starts_with("interrupted during reading"), "{error}");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("case a : ", "; esac"), ("a ? ", " : a"), ("bool(", ")"), ("{", "}")] {
        assert_formulas(&init(&format!("a & {}", nested(open, "a", close, 20_000))), &["a"], &[]);
        assert_refused(&init(&nested(open, "a", close, 200_000)), "nested too deeply");
    }
    assert_refused(&init(&nested("!", "a", "", 130_000)), "nested too deeply");
    assert_refused(&init("a").formula(nested("G ", "a", "", 21_000)), "nested too deeply");
    let hoa = |label: &str| {
        Loader::new().text("m.hoa", format!("HOA: v1 Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--"))
    };
    assert_refused(&hoa(&nested("(", "t", ")", 30_000)), "nested too deeply");
    assert_refused(&hoa(&nested("/*", "t", "*/", 200_000)), "nested too deeply");
}

#[test]
fn long_chains_need_no_nesting() {
    assert_formulas(&init(&nested("a & ", "a", "", 50_000)), &["a"], &[]);
    let defines: String = (0..50_000).map(|level| format!("d{level} := !d{};\n", level + 1)).collect();
    assert_formulas(&init(&format!("d0 DEFINE {defines} d50000 := a;")), &["a"], &[]);
}

#[test]
fn wide_ranges_are_never_listed() {
    let model = smv("VAR x : 0..1000000000; ASSIGN init(x) := 5..999999999; next(x) := x;");
    assert_formulas(&model, &["G x + 1 > 5"], &["x != 999999999"]);
}

#[test]
fn huge_declarations() {
    let doubling: String = (0..60).map(|at| format!("MODULE m{at} VAR a : m{0}; b : m{0};\n", at + 1)).collect();
    let chain: String = (0..2000).map(|at| format!("MODULE m{at} VAR a : m{};\n", at + 1)).collect();
    let arrays: String = (0..60).map(|at| format!("t{} := [t{at}, t{at}];", at + 1)).collect();
    for (text, words) in [
        ("VAR a : array 0..2000000000 of boolean;", "32000 bits"),
        ("VAR a : array 0..2000000000 of array 0..2000000000 of array 0..2000000000 of 1..1;", "2000000 variables"),
        ("VAR a : array 1..20000 of boolean; b : array 1..20000 of boolean;", "with `b` the model is too large"),
        ("VAR w : word[2000000000];", "a word has from 1"),
        ("VAR w : word[4000]; INIT w * w = w", "too wide"),
        (&format!("VAR a : m0; {doubling} MODULE m60"), "too large"),
        (&format!("VAR a : m0; {chain} MODULE m2000"), "nest too deeply"),
        (&format!("DEFINE t0 := 0; {arrays}"), "too large"),
        ("SPEC EBF 0..1000000000 TRUE", "too large"),
    ] {
        assert_refused(&smv(text), words);
    }
}

#[test]
fn bounds() {
    assert!(init("a").formula("F^1[4611686018427387904,inf] a").load().is_ok());
    assert_refused(&init("a").formula("F[0,4611686018427387905] a"), "2^62");
    assert_refused(&init("a").formula("F[0,99999999999999999999999] a"), "2^62");
    assert_refused(&init("a").formula("F[10001,10002] a"), "first-time operators");
    assert_refused(&init("a").formula("X^1000000000000 a"), "too many steps");
}

#[test]
fn claimed_sizes_allocate_nothing() {
    for (name, text) in [
        ("m.hoa", "HOA: v1 States: 4000000000 Acceptance: 0 t --BODY-- --END--"),
        ("m.hoa", "HOA: v1 Acceptance: 0 t --BODY-- State: 0 [t] 4000000000 --END--"),
        ("m.fsm", "4000000000\ns\t1\t0\n"),
        ("m.gen", "<Generator> <S> <Consecutive> 1 4000000000 </Consecutive> </S> <T/> </Generator>"),
    ] {
        assert_refused(&Loader::new().text(name, text), "too many states");
    }
}

#[test]
fn a_huge_text_is_not_parsed() {
    assert_refused(&smv(&format!("/-- {} --/", "x".repeat(32 << 20))), "32 MiB");
}

#[test]
fn a_long_line_is_shown_in_part() {
    let error = init(&nested("a & ", "b", " & a", 5_000)).load().unwrap_err().to_string();
    let lines: Vec<&str> = error.lines().collect();
    assert!(lines[1].len() < 200 && lines[1].find('b') == lines[2].find('^'), "{error}");
}
