//! The lines of the C preprocessor.

use std::path::PathBuf;

use kmtl::Loader;

use super::{assert_formulas, assert_refused, smv, verdicts};

/// The text of the one property that `body` becomes after `lines`.
#[track_caller]
fn expanded(lines: &str, body: &str) -> String {
    let problem =
        smv(&format!("VAR a : 0..9; b : 0..9; f : 0..9; a1 : 0..9;\n{lines}\nINVARSPEC {body}\n")).load().unwrap();
    problem.properties().next().unwrap().1.to_owned()
}

/// A loader of the first of `files`, which are written to a folder of their own.
fn on_disk(folder: &str, files: &[(&str, &str)]) -> Loader {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("preprocessor").join(folder);
    std::fs::create_dir_all(folder.join("sub")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    Loader::new().file(folder.join(files[0].0))
}

#[test]
fn macros_are_replaced_as_in_c() {
    for (lines, body, expected) in [
        ("#define N 1 + 2", "a = N * 2", "a = 1 + 2 * 2"),
        ("#define N 3 -- three", "a in 0..N", "a in 0..3"),
        ("#define N -1", "a = 2 -N", "a = 2 - -1"),
        ("#define a b + a\n#define b a", "a = 1", "a + a = 1"),
        ("#define f(x, y) x + \\\n y", "f(max(a, b),\n f) = f (1, f(2, 3))", "max(a, b) + f = 1 + 2 + 3"),
        ("#define g f\n#define f(x) x", "g\n(a) = 1", "a = 1"),
        ("#define J(x, y) x ## y\n#define N 1\n#define W(x, y) J(x, y)", "W(a, N) = J(, b) + J(a, )", "a1 = b + a"),
        ("#define Q(x) #x", "Q(a) = 1", "\"a\" = 1"),
        ("#define SET(first, ...) {first, __VA_ARGS__}\n#define ONE() 1", "a in SET(ONE(), 2, 3)", "a in {1, 2, 3}"),
        ("#define a b\n#undef a", "a /* C's */ = 1 // comments", "a = 1"),
        ("# 7 \"other.smv\" 2\n#line 3\n#pragma x\n#", "a = 1", "a = 1"),
        ("/--\n#define a b\n--/", "a = 1", "a = 1"),
        ("// no directive", "a /* at all */ = \\\n1", "a = 1"),
        ("#define N 1 // D:\\plant\\\n#define N 2", "a = N -- too \\ \n + 1", "a = 1"),
        ("#def\\\nine NM 1", "a = N\\\nM", "a = 1"),
        ("#define N 2\n#define SET(x, ...) {x, ## __VA_ARGS__}", "a in SET(1) union SET(1,N)", "a in {1} union {1,2}"),
        ("#define max(x, y) x\n#define PICK() max", "PICK()\n(a, b) = 1", "a = 1"),
    ] {
        assert_eq!(expanded(lines, body), expected, "{lines}");
    }
}

#[test]
fn a_file_that_is_smv_as_it_stands_is_not_preprocessed() {
    for psl in ["{x} ## x", "always x /* note */", "always x /* note", "always \\\nx"] {
        let model = smv(&format!("VAR x : boolean; -- in C:\\\nINIT x -- dir/*\nPSLSPEC {psl}\nLTLSPEC x -- */"));
        assert!(verdicts(&model).ends_with('H'), "{psl}");
    }
}

#[test]
fn what_cpp_reads_as_smv_does_is_not_refused() {
    for lines in [
        "-- /* note\n\n-- more */",
        "-- \"dir/*.smv\"",
        "-- it's in dir/*.smv",
        "/--\n#ifdef FAST\nINIT FALSE -- old\n#endif\n--/",
        "/--\n#define OLD 3\n--/",
        "#ifndef __INT_MODEL__\n#define __INT_MODEL__\n#endif",
        "#ifndef __SEG_7\n#endif",
        if cfg!(windows) { "#ifdef __APPLE__\n#endif" } else { "#ifdef _WIN32\n#endif" },
        "#define unused(...) __VA_OPT__(1)\n#pragma push_macro(\"N\")",
    ] {
        assert_eq!(expanded(&format!("#define N 1\n{lines}"), "a = N /* C's */"), "a = 1", "{lines}");
    }
}

#[test]
fn a_comment_that_cpp_reads_otherwise_than_smv_gets_a_warning() {
    for (lines, expected, warning) in [
        ("/--\n#undef N\n#define N 2\n--/", "a = 2", "m.smv:3:1: as in `cpp`, the directives in this comment count"),
        ("-- in C:\\\n#undef N", "a = 1", "m.smv:3:1: this comment ends in `\\`"),
        ("-- /\\\n-- \\/", "a = 1", ""),
    ] {
        let lines = format!("#define N 1\n{lines}");
        assert_eq!(expanded(&lines, "a = N"), expected);
        let warnings = smv(&format!("{lines}\n")).load().unwrap().warnings().concat();
        assert!(warnings.starts_with(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}");
    }
}

#[test]
fn a_first_comment_of_c_calls_for_the_preprocessor() {
    assert_eq!(verdicts(&Loader::new().text("m.smv", "// a note\nMODULE main INVARSPEC TRUE // & FALSE")), "H");
}

#[test]
fn conditions_choose_lines() {
    let holding = [
        "defined N && !defined(M)",
        "N * 2 + 1 == 7",
        "1 << N > 0x7",
        "M || 1 | 1 / 1",
        "N || 1 / 0",
        "-N < ~0 ? 010 == 8L : 0",
        "-1 > 0u && 4U - 5 > 0 && 0xffffffffffffffff > 0",
        "(1 ? -1 : 0u) > 0 && -1u >> 63 == 1 && -1 >> 1u < 0 && -1 / 2u > 1",
        "(0u < 1) - 2 < 0 && !0u - 2 < 0",
        "defined(__STDC__) && __STDC_HOSTED__ && !defined __TIME_H__ && !__cplusplus",
        "HAS_N && 0b11 == N",
    ];
    for (conditions, expected) in [(&holding[..], "a = 1"), (&["M", "N % 3", "0 && 1 / 0", "2 & 1"], "a = 2")] {
        for condition in conditions {
            let lines = format!(
                "#define N 3\n#define HAS_N defined(N)\n#if 0\n#if ?\n#junk\n#else\n#error no\n#endif\n#elif {condition}\n#define R 1\n#elif 1\n\
                 #define R 2\n#else\n#define R 3\n#endif\n#ifndef R\n#error no\n#endif"
            );
            assert_eq!(expanded(&lines, "a = R"), expected, "{condition}");
        }
    }
}

#[test]
fn integer_macros_are_names_in_formulas() {
    let model = smv(
        "#define K 2\n#define TOP (K + 1)\n#define SUM 1 + 1\nVAR n : 0..TOP; ASSIGN init(n) := 0; next(n) := min(n + 1, TOP);",
    );
    assert_formulas(&model.clone().agent("a=n"), &["F[0,TOP] K[a] n = TOP"], &["F[0,K] n = TOP"]);
    assert_refused(&model.formula("n = SUM * 2"), "`SUM` is not defined; it is a macro");
    let chain: String = (0..3000).rev().map(|n| format!("#define S{} (S{n} + 1)\n", n + 1)).collect();
    assert_formulas(&smv(&format!("{chain}#define S0 0\n")), &["S3 = 3 & S1500 = 1500 & S3000 = 3000"], &[]);
}

#[test]
fn a_remark_by_which_cpp_would_drop_text_gets_a_warning() {
    let warnings =
        |text| smv(&format!("#define N 3 -- three\nVAR n : 0..N;\n{text}")).load().unwrap().warnings().concat();
    assert!(warnings("INVAR n < N & n > 0").starts_with("m.smv:4:11: this macro ends in a `--` comment"));
    assert_eq!(warnings("INVAR n > 0 & n < N\nINIT n = 1"), "");
}

#[test]
fn included_files_are_found_beside_their_includer_and_named_in_errors() {
    let main = "#include \"sub/a.h\"\n#include \"sub/a.h\"\nINVARSPEC n <= TOP\nINVARSPEC n < TOP\n";
    let mut files = [
        ("m.smv", main),
        ("sub/a.h", "#pragma once\n#include <b.h>\nMODULE main\nVAR n : 0..TOP;"),
        ("sub/b.h", "#define TOP 3\n"),
    ];
    assert_eq!(verdicts(&on_disk("good", &files)), "HF");
    files[2].1 = "#define TOP \\\n zero\n";
    assert_refused(&on_disk("inner", &files), "a.h:4:12: `zero` is not defined");
    let late = [
        ("m.smv", "#include \"b.h\"\nMODULE main /* two\nlines */\n#if 0\n\n#endif\n\nINIT oops"),
        ("b.h", "\n\n\n#define A\n"),
    ];
    assert_refused(&on_disk("late", &late), "m.smv:8:6");
    let blank = [("m.smv", "#include \"b.h\"\nMODULE main INVARSPEC TRUE"), ("b.h", " \n")];
    assert_eq!(verdicts(&on_disk("blank", &blank)), "H");
    assert_refused(&on_disk("loop", &[("m.smv", "#include \"m.smv\"")]), "too deeply");
    assert_refused(&on_disk("lost", &[("m.smv", "#include \"sub\"")]), "no such file");
}

#[test]
fn faults_are_located() {
    let doubling: String = (0..40).map(|n| format!("#define A{n} A{0} A{0}\n", n + 1)).collect();
    for (text, words) in [
        ("#include \"x.h\"", "only a file"),
        ("#if 1\n", "m.smv:2:1: this `#if` never ends"),
        ("#if 1\n#else\n#else\n#endif", "belongs to no `#if`"),
        ("#if 1 +\n#endif", "integer expression"),
        ("#if 1 / 0\n#endif", "division by zero"),
        ("#error too few", "#error too few"),
        ("# a remark", "starts with `--`"),
        ("#define", "needs the name"),
        ("#define f(x) x\nINIT f(1, 2)", "takes 1, not 2"),
        ("#define f(x) x\nINIT f(1", "never end"),
        (&format!("#define f(x) x\nINIT {}1{}", "f(".repeat(300), ")".repeat(300)), "too deeply"),
        (&format!("#define f(x) x\nINIT {}1{}", "f(".repeat(100_000), ")".repeat(100_000)), "tokens in all"),
        ("#define A \\\n 1\nINIT \\\n TRUE\nINIT oops", "m.smv:6:6"),
        ("#if __GNUC__ > 3\n#endif", "m.smv:2:5: `__GNUC__` may be predefined"),
        ("#ifdef __INT_MAX__\n#endif", "`__INT_MAX__` may be predefined"),
        ("#pragma push_macro(\"N\")\n#pragma pop_macro(\"N\")", "m.smv:3:1: `#pragma pop_macro` is not supported"),
        ("#define f(...) __VA_OPT__(1)\nINIT f(1)", "not supported"),
        ("#define N 1\n-- /* a\n-- b */ /* c\nINIT FALSE -- */", "m.smv:4:9: for `cpp`"),
        ("#define N 1\n-- /* a\n-- b */\nINIT oops", "m.smv:5:6"),
        ("-- see dir/*.smv\nINIT FALSE /* */", "m.smv:2:11: for `cpp`"),
        (&format!("{doubling}INIT A0"), "too much text"),
    ] {
        assert_refused(&smv(text), words);
    }
}
