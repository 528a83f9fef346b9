//! SMV as older versions, other tools and flattening flows write it.

use super::{assert_formulas, assert_refused, reachable_states, smv, verdicts};

#[test]
fn a_part_of_a_name_may_be_a_number() {
    let model = smv("VAR pc.0 : boolean; a.1.b : 0..1; ASSIGN init(pc.0) := FALSE; next(pc.0) := !pc.00; a.1.b := 1;");
    assert_formulas(&model, &["G F pc.0", "G a.1.b in 1..1"], &["pc.0"]);
    assert_refused(&smv("VAR n : 0..3; INVARSPEC n > 0.5"), "real numbers");
    assert_refused(&smv("VAR n : {0.5, 1};"), "real numbers");
}

#[test]
fn a_name_and_its_parts_are_different_variables() {
    for declarations in ["v : boolean; v[3] : boolean; v.x : boolean;", "v[3] : boolean; v.x : boolean; v : boolean;"] {
        let model = smv(&format!("VAR {declarations} ASSIGN v := TRUE; v[3] := FALSE; next(v.x) := !v.x;"));
        assert_formulas(&model, &["G (v & !v[3])", "G F v.x"], &["G v.x"]);
    }
    let beyond = smv("VAR r : array 0..1 of boolean; r[2] : boolean; ASSIGN r[2] := !r[1];");
    assert_formulas(&beyond, &["G (r[2] xor r[1])"], &["G (r[2] xor r[0])"]);
    assert_refused(&smv("VAR r : array 0..1 of boolean; r[1] : boolean;"), "declared twice");
    assert_refused(&smv("VAR r[1] : boolean; r : array 0..1 of boolean;"), "declared twice");
}

#[test]
fn an_instance_may_be_named_like_a_constant() {
    let model = smv("VAR R1 : robot; turn : {R1, R2}; w : watch(R1); ASSIGN turn := R1.x ? R1 : R2;
        MODULE robot VAR x : boolean; MODULE watch(r) DEFINE y := r.x;");
    assert_formulas(&model.agent("a=R1"), &["G (w.y <-> turn = R1)", "G KW[a] turn"], &["G turn = R1"]);
}

#[test]
fn constants_may_have_dots() {
    let model = smv("CONSTANTS door.ajar; VAR e : {door.open, shut}; ASSIGN e := door.open;");
    assert_formulas(&model, &["G e = door.open", "G e != door.ajar"], &["e = shut"]);
}

#[test]
fn a_choice_between_numbers_and_symbols_compares_with_either() {
    let model = smv("VAR e : {none}; DEFINE t := [[none, 2], [3, 4]]; k := 1; c := k = 1 ? 2 : none;");
    assert_formulas(&model, &["t[0][k] != none", "t[k][k] != none", "t[0][0] != 2", "c != none"], &["c in {none}"]);
}

#[test]
fn zero_and_one_are_booleans() {
    let model = smv("VAR a : boolean; b : boolean; n : 0..2; bit : {0, 1};
        ASSIGN init(a) := 0; next(a) := (a + 1) mod 2; b := case a : {0, 1}; 1 : FALSE; esac; n := a + b; bit := !a;");
    assert_formulas(
        &model,
        &["G (a = 1 -> X !a)", "G (b <= a)", "G (n = 2 <-> b)", "G (bit xor a)", "a in {0}"],
        &["G !b"],
    );
    assert!(model.load().unwrap().warnings()[0].contains("NuSMV 2.4"));
    for slip in ["0 < n < 2", "!n = 2", "a = 2", "n & a", "!bit = n"] {
        assert_refused(&model.clone().formula(slip), "type error");
    }
    assert_refused(&smv("VAR a : boolean; ASSIGN next(a) := a + 1;"), "cannot assign");
    assert_refused(&smv("VAR a : boolean; ASSIGN init(a) := 2;"), "cannot assign 2");
    assert_refused(&smv("VAR e : {x, y}; ASSIGN init(e) := TRUE;"), "type error");
}

#[test]
fn an_array_of_a_module_has_an_instance_in_each_cell() {
    let cell = "MODULE cell(go) VAR q : boolean; ASSIGN init(q) := FALSE; next(q) := go;";
    let grid = smv(&format!("DEFINE n := 2; VAR r : array 1..n of array 0..1 of cell(TRUE); {cell}"));
    assert_formulas(&grid, &["X (r[1][0].q & r[n][1].q)"], &["r[1][1].q"]);
    let processes = smv(&format!("DEFINE n := 3; VAR r : array 1..n of process cell(TRUE); {cell} FAIRNESS running"));
    assert_eq!(reachable_states(&processes), "8");
    assert_formulas(&processes, &["F r[3].q", "X !(r[1].q & r[2].q)"], &["X r[3].q"]);
    assert_refused(&smv(&format!("VAR i : 0..1; r : array 0..1 of cell(TRUE); INVAR r[i].q {cell}")), "constant");
    assert_refused(&smv("VAR r : array 0..2000000000 of m; MODULE m"), "too large");
}

#[test]
fn arrays_are_indexed_by_words() {
    let memory = smv("IVAR at : word[2]; v : Word[2]; VAR m : array word[2] of word[2];
        INIT m = CONSTARRAY(typeof(m), 0ud2_0) TRANS next(m) = WRITE(m, at, v)");
    assert_eq!(reachable_states(&memory), "256");
    let holding = [
        "G READ(next(m), at) = v",
        "m = CONSTARRAY(array unsigned word[2] of unsigned word[2], 0ud2_0)",
        "G (at != 0ud2_1 -> next(m[0ud2_1]) = m[1])",
    ];
    assert_formulas(&memory, &holding, &["G m = next(m)", "X m != CONSTARRAY(typeof(m), 0ud2_0)"]);
    let signed = smv("VAR m : array signed word[2] of boolean; i : signed word[2];");
    assert_formulas(&signed, &["G READ(WRITE(m, i, TRUE), i)"], &["READ(m, -0sd2_2)"]);
    assert_refused(&signed.formula("WRITE(m, 2, TRUE) = m"), "out of bounds");
    assert_refused(&smv("VAR m : array word[32] of boolean;"), "too large");
    assert_refused(&smv("VAR m : array integer of boolean;"), "infinite");
}

#[test]
fn an_invariant_that_names_an_input_ranges_over_steps() {
    let model = smv("IVAR i : boolean; VAR x : 0..2; INIT x = 0 TRANS next(x) = x + 1 DEFINE any := i | !i;
        INVARSPEC x < 2 INVARSPEC any -> x < 2 INVARSPEC x < 2 | i & FALSE INVARSPEC any -> x < 1");
    assert_eq!(verdicts(&model), "FHHF");
}

#[test]
fn a_side_file_is_part_of_main() {
    let model =
        smv("VAR n : 0..3; ASSIGN init(n) := {0, 1}; MODULE seen(e) VAR q : boolean; INIT !q TRANS next(q) = (q | e)");
    let side = "INIT n = 0 INVAR n != 3 TRANS next(n) != n VAR s : seen(n = 2); old : 0..3; ASSIGN next(old) := n;";
    assert_formulas(
        &model.text("s.kmtl", side),
        &["n = 0", "G n < 3", "X G old != n", "G (s.q <-> Y O n = 2)"],
        &["F s.q"],
    );
}

#[test]
fn an_invariant_that_names_nothing_that_a_step_chooses_sees_dead_ends() {
    let verdict = |premise: &str| {
        verdicts(&smv(&format!(
            "IVAR i : boolean; only : 1..1; w : word[2]; FROZENVAR f : boolean; VAR x : 0..2; one : {{p}};
            DEFINE u := [TRUE, i]; INIT x = 0 TRANS next(x) = x + 1 INVARSPEC {premise} -> x < 2"
        )))
    };
    for premise in ["next(TRUE)", "next(f)", "next(one) = p", "only = 1", "u[0]", "sizeof(w) = 2"] {
        assert_eq!(verdict(premise), "F", "{premise}");
    }
    for premise in ["next(x) >= 0", "u[1]", "u[toint(i)]", "next(f) | i"] {
        assert_eq!(verdict(premise), "H", "{premise}");
    }
}

#[test]
fn an_old_model_is_warned_where_mod_was_grouped_otherwise() {
    for (sum, is_loose) in [
        ("n + 1 mod 4", true),
        ("n mod 2 * 2", true),
        ("(n + 1) mod 4", false),
        ("n + (1 mod 4)", false),
        ("n * 2 mod 4", false),
    ] {
        let problem = smv(&format!("VAR b : boolean; n : 0..3; INIT b = 1 INVARSPEC {sum} = 0")).load().unwrap();
        assert_eq!(problem.warnings().concat().contains("`mod` binds"), is_loose, "{sum}");
    }
}

#[test]
fn aiger_is_refused_by_name() {
    for text in ["aag 1 0 1 0 0 1\n2 3\n2\n", "aig 3 2 0 1 1\n6\n\x02\0"] {
        assert_refused(&kmtl::Loader::new().text("circuit", text), "AIGER");
    }
}
