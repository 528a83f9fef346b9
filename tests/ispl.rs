//! ISPL files: what each construct means, what is refused, and the names that the commands can use.

use std::collections::BTreeSet;

use fastrand::Rng;
use kmtl::{Error, Loader};

use crate::util::Scratch;

const ENGINES: [&str; 3] = ["auto", "symbolic", "explicit"];

/// A file with the one agent `Al`. `x0` to `x3` say what `Al.x` is, which starts at 0.
fn solo(variables: &str, protocol: &str, evolution: &str, rest: &str) -> String {
    format!(
        "Agent Al Vars: x : 0..3; {variables} end Vars Actions = {{up, rest}}; Protocol: {protocol} end Protocol
         Evolution: {evolution} end Evolution end Agent
         Evaluation x0 if Al.x = 0; x1 if Al.x = 1; x2 if Al.x = 2; x3 if Al.x = 3; end Evaluation
         InitStates Al.x = 0; end InitStates Groups g = {{Al}}; end Groups {rest}"
    )
}

const FREE: &str = "Other : {up, rest};";

/// `model` lacks only its formulas.
#[track_caller]
fn assert_verdicts(model: &str, holding: &[&str], failing: &[&str]) {
    let text = format!("{model} Formulae {}; end Formulae", [holding, failing].concat().join(";\n"));
    let expected = [vec!["holds"; holding.len()], vec!["fails"; failing.len()]].concat();
    let folder = Scratch::with(&[("m.ispl", text)]);
    for engine in ENGINES {
        assert_eq!(folder.run(&["check", "m.ispl", "--json", "--engine", engine]).verdicts(), expected, "{engine}");
    }
}

#[test]
fn protocol_lines_add_up_and_other_fills_the_gaps() {
    let protocol = "x = 0 : {up}; x < 2 : {rest}; Other : {up};";
    let model = solo("", protocol, "x = x + 1 if Action = up and x < 3;", "");
    assert_verdicts(&model, &["EX x0 and EX x1", "AG (x1 -> AX x1)"], &["EF x2", "AF x1"]);
}

#[test]
fn one_line_fires_or_one_for_each_variable() {
    let model = solo("y : boolean;", FREE, "x = 1 if x = 0; y = ~y if x = 0;", "");
    assert_verdicts(&model, &["EX x1 and EX x0", "AG (x1 -> AX x1)"], &["AX x1"]);
    assert_verdicts(&format!("Semantics = SA; {model}"), &["AX x1"], &["EX x0"]);
}

#[test]
fn ctl_sees_dead_ends_unless_there_is_fairness() {
    let model = |rest| solo("", "x <> 2 : {up};", "x = 1 if x = 0; x = 2 if x = 0;", rest);
    let at_the_end = "AG (x2 -> AX x0 and AF x0 and !EX x2 and !EG x2 and A(x2 U x0))";
    assert_verdicts(&model(""), &["EX x2", at_the_end, "LTL X x1"], &["AG !x2", "AX x1"]);
    assert_verdicts(&model("Fairness x1 or !x1; end Fairness"), &["AG !x2", "AX x1"], &["EF x2"]);
}

#[test]
fn knowledge_in_ltl_ignores_dead_ends() {
    let model = "Agent Environment Vars: dead : boolean; end Vars Actions = {go}; Protocol: dead = false : {go};
        end Protocol Evolution: end Evolution end Agent
        Agent Al Vars: x : boolean; end Vars Actions = {go}; Protocol: Other : {go}; end Protocol
        Evolution: end Evolution end Agent
        Evaluation alive if Environment.dead = false; end Evaluation InitStates Al.x = true; end InitStates";
    assert_verdicts(model, &["LTL G K(Al, alive)"], &["alive -> K(Al, alive)"]);
}

#[test]
fn a_value_that_does_not_fit_gives_no_successor() {
    let model = solo("", FREE, "x = x + 3 if x = 0; x = x + 1 if x = 3; x = 3 / 2 if x = 0; x = 4 / 2 if x = 0;", "");
    assert_verdicts(&model, &["AX (x3 or x2)", "EX x2", "AG (x3 -> !EX x3)"], &["EF x1"]);
}

#[test]
fn arithmetic_is_exact_and_operators_bind_as_in_mcmas() {
    let truths = [
        "(1 / 49) * 49 = x + 1",
        "x + 1 < 3 / 2 and 3 / 2 < x + 2",
        "1 / (x - 2) < 0 and 1 / (x - 2) > -1",
        "8 - 2 - 1 = x + 5 and 8 / 2 / 2 = x + 2 and 1 + 2 * 3 = x + 7",
        "x -1 = -1",
        "x / 1000 + 1 / 1000 + 2 / 2000 + 3 / 3000 + 1 / 500 + (x + 1) / 1000 * 1000 / 1000 * 1000 = 201 / 200",
        "1 / (x + 1000) + 1 / (x + 1000) + 1 / (x + 1000) + 1 / (x + 1000) = 1 / 250",
        "! x = 1 and x = 0 or x = 1 and x = 2",
        "(true | true ^ true) = false and (true | true & false) = true and (~false & false) = false",
        "1 / x <> 1 and !(1 / x >= 0) and !(1 / 0 < 0)",
    ];
    for truth in truths {
        assert_verdicts(&solo("", FREE, &format!("x = 1 if {truth};"), ""), &["AX x1"], &[]);
    }
    let model = solo("", FREE, "x = x + 1 if x < 3;", "");
    let holding = ["x1 -> x1 -> x2", "AX x1 and x0", "x0 or x1 and x2", "E(x0 or x1 U x2 and !x1)", "LTL !x0 U x2"];
    assert_verdicts(&model, &holding, &["LTL X x1 U x2 and x1", "LTL (!x0) U x2", "!x0 and x1"]);
}

const VIEWS: &str = "Agent Environment Obsvars: open : boolean; end Obsvars Vars: a : boolean; b : boolean; end Vars
      Actions = {}; Protocol: end Protocol Evolution: end Evolution end Agent
    Agent Al Lobsvars = {a}; Vars: s : {on, off}; end Vars RedStates: s = off; end RedStates Actions = {go};
      Protocol: Other : {go}; end Protocol Evolution: s = off if Environment.a = true; end Evolution end Agent
    Agent Bo Lobsvars = {b}; Vars: t : {idle, off, on}; end Vars Actions = {go};
      Protocol: Other : {go}; end Protocol Evolution: t = off if Al.Action = go and t = on; end Evolution end Agent
    Evaluation a if Environment.a = false; a if Environment.a = true; b if Environment.b = true;
      on if Environment.open = true; same if Al.s = Bo.t; end Evaluation
    InitStates Al.s = on and Bo.t = on; end InitStates Groups both = {Al, Bo}; end Groups";

#[test]
fn an_agent_sees_its_local_state() {
    let holding = [
        "a -> K(Al, a) and !K(Bo, a)",
        "on -> GK(both, on) and GCK(both, on)",
        "a and b -> DK(both, a and b) and K(Environment, a and b)",
        "same and Al.GreenStates and (a -> AX (same and Al.RedStates)) and AG Bo.GreenStates",
        "LTL G (a -> K(Al, X G Al.RedStates))",
    ];
    assert_verdicts(VIEWS, &holding, &["a and b -> GK(both, a or b) and GCK(both, a or b)", "K(Environment, same)"]);
}

#[test]
fn fairness_may_speak_of_paths_and_knowledge() {
    let model = |line| {
        solo("", FREE, "x = 1 if x = 0; x = 2 if x = 0; x = 3 if x = 2;", &format!("Fairness {line}; end Fairness"))
    };
    for line in ["EF x3", "K(Al, AF x3)", "!EG x1", "GCK(g, x3)"] {
        assert_verdicts(&model(line), &["AX x2", "LTL F x3"], &["EX x1", "LTL F x1"]);
    }
}

#[test]
fn fairness_is_evaluated_before_any_state_is_removed() {
    // 2 is a dead end, and only 1 leads to it. So `EX x2` keeps the runs that return to 1, although 2 goes.
    let steps = "x = 1 if x = 0; x = 3 if x = 0; x = 0 if x = 1; x = 2 if x = 1;";
    let model = solo("", "x <> 2 : {up};", steps, "Fairness EX x2; x0 or x3; end Fairness");
    assert_verdicts(&model, &["AG (x0 or x1)", "LTL G F x1"], &["EF x2", "EF x3"]);
}

#[test]
fn limits_cover_the_fairness_lines() {
    // The line is true where the counter can reach its end, which takes a billion rounds to find out.
    let steps = "n = n + 1 if n < 1000000000; x = 1 if n = 1000000000;";
    let model = solo("n : 0..1000000000;", FREE, steps, "Fairness EF x1; end Fairness Formulae x0; x1; end Formulae");
    let folder = Scratch::with(&[("m.ispl", model)]);
    for (limit, cause) in [(["--timeout", "0.3"], "time limit"), (["--memory-limit", "1M"], "memory limit")] {
        let run = folder.run(&[&["check", "m.ispl", "--json"], &limit[..]].concat());
        assert_eq!((run.status, run.verdicts()), (3, vec!["unknown".to_owned(); 2]));
        let reason = run.field("reason")[0].to_string();
        assert!(reason.contains("`Fairness` at m.ispl:4:") && reason.contains(cause), "{reason}");
    }
    let run = folder.run(&["info", "m.ispl", "--json", "--timeout", "0.3"]);
    assert!(run.status == 3 && run.json()["unknown"].to_string().contains("time limit"), "{run:?}");
}

#[test]
fn undecided_formulas_keep_their_places() {
    let formulas = "<g> X x1; x0; O(Al, x0); AG <g> (x0 U x1); CTL* E (F x1 and A G x0); GCK(g, x0); x1;";
    let folder = Scratch::with(&[("m.txt", solo("", FREE, "", &format!("Formulae {formulas} end Formulae")))]);
    let run = folder.run(&["check", "m.txt", "--json", "--recall", "sync"]);
    assert_eq!(run.verdicts(), ["skipped", "holds", "skipped", "skipped", "skipped", "skipped", "fails"]);
    for reason in ["ATL", "deontic", "CTL*", "common knowledge", "formula_7"] {
        assert!(run.stdout.contains(reason), "{reason}");
    }
}

#[test]
fn the_commands_use_the_names() {
    let side = "KMTLSPEC NAME formula_1 := G (a -> F[0,1] K[Al] Al.s = off)";
    let folder = Scratch::with(&[("m.ispl", &format!("{VIEWS} Formulae a; end Formulae")[..]), ("s.kmtl", side)]);
    let verdicts = |arguments: &[&str]| folder.run(&[arguments, &["m.ispl", "--json"]].concat()).verdicts();
    assert_eq!(verdicts(&["check", "s.kmtl"]), ["fails", "holds"]);
    for formula in ["G (on -> CK[both] on)", "Bo.t = \"on\" & G Al.Action = go", "AG (a & b -> DK[both] (a & b))"] {
        assert_eq!(verdicts(&["check", "--formula", formula]), ["holds"], "{formula}");
    }
    assert_eq!(verdicts(&["check", "--agent", "Al=b", "--formula", "b -> K[Al] b & !K[Al] a"]), ["holds"]);
    assert_eq!(verdicts(&["diagnose", "--fault", "a"]), ["holds"]);
    assert_eq!(verdicts(&["opacity", "--secret", "b", "--notion", "current-state"]), ["fails", "holds", "fails"]);
}

#[test]
fn a_fault_is_refused_at_its_place() {
    // In each row: what is replaced, by what, and the complaint. `@` marks its place.
    let faults = [
        ("s = off if", "s = @idle if", "not a value of `s`"),
        ("s = off if", "s = off and @s = on if", "twice"),
        ("s = off if", "@s <> off if", "expected an assignment"),
        ("s = off if", "@s = off or s = on if", "expected an assignment"),
        ("s = off if", "@t = off if", "no variable `t`"),
        ("if Environment.a = true; end Evo", "if @Environment.b = true; end Evo", "does not see"),
        ("Al.Action = go", "@Al.s = on", "does not see"),
        ("Al.Action = go", "Al.Action = @stop", "not a value"),
        ("Al.Action = go", "Environment.@Action = go", "no actions"),
        ("Al.Action = go", "@Cy.Action = go", "no agent `Cy`"),
        ("RedStates: s = off", "RedStates: @Action = go", "only in the condition of an evolution line"),
        ("RedStates: s = off", "RedStates: s @< off", "only numbers"),
        ("RedStates: s = off", "RedStates: s @!= off", "syntax error"),
        ("RedStates: s = off", "RedStates: @(s = off", "never closed"),
        ("RedStates: s = off", "RedStates: s = off@)", "never opened"),
        ("b if Environment.b = true", "b if @Environment.b", "no condition"),
        ("b if Environment.b = true", "b if @Environment.b + 1 = 1", "expected a number"),
        ("b if Environment.b = true", "b if @open = true", "`Environment.open`"),
        ("b if Environment.b = true", "b if 65536 @* 65536 = 1", "32 bits"),
        ("{idle, off, on}; end Vars", "{idle, off, on}; n : 0..2; end Vars RedStates: n = @3; end RedStates", "0..2"),
        ("{idle, off, on}; end Vars", "{idle, off, on}; n : @2..1; end Vars", "empty"),
        ("{idle, off, on}; end Vars", "{idle, off, on}; n : 0..@9999999999; end Vars", "32 bits"),
        ("{idle, off, on}; end Vars", "{idle, off, on}; @t : boolean; end Vars", "two variables"),
        ("Agent Bo", "Agent @Al", "twice"),
        ("{b};", "{@c};", "no variable `c`"),
        ("{Al, Bo}", "{Al, @Bob}", "did you mean `Bo`"),
        ("AG a", "AG @c", "no proposition `c`"),
        ("AG a", "@G a", "path quantifier"),
        ("AG a", "a @U b", "path quantifier"),
        ("AG a", "LTL @AG a", "path quantifier"),
        ("AG a", "a @&& a", "ISPL writes it `and`"),
        ("end Evaluation", "c if Al.a @!= true; end Evaluation", "ISPL writes it `<>`"),
        ("end Evaluation", "c if @c2 or c2; c2 if 1 = 1; end Evaluation", "is a proposition"),
        ("AG a", "K(@both, a)", "no agent"),
        ("AG a", "<@Al> X a", "no group"),
        ("Formulae AG", "Fairness @O(Al, a); end Fairness Formulae AG", "deontic"),
    ];
    let sound = format!("{VIEWS} Formulae AG a; end Formulae").replace('\n', " ");
    for (old, new, complaint) in faults {
        let marked = sound.replacen(old, new, 1);
        let error = Loader::new().text("m.ispl", marked.replace('@', "")).load().expect_err(new);
        let Error::Input { message, location: Some(at) } = error else { panic!("{error}") };
        assert!(message.contains(complaint) && Some(at.column() - 1) == marked.find('@'), "{new}: {at}: {message}");
    }
}

#[test]
fn size_and_depth_have_limits() {
    let load = |variables: &str, guard: &str| {
        let text = solo(variables, FREE, &format!("x = 1 if {guard};"), "Formulae end Formulae");
        Loader::new().text("m.ispl", text).load().map(drop).map_err(|error| error.to_string())
    };
    let nested = |depth| format!("{}x = 0{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(load("", &nested(1000)), Ok(()));
    assert!(load("", &nested(30_000)).unwrap_err().contains("nested too deeply"));
    assert!(load("", &format!("x = 0{}", "+0".repeat(130_000))).unwrap_err().contains("the limit is"));
    let wide: String = (0..1100).map(|number| format!("v{number} : 0..2000000000; ")).collect();
    assert!(load(&wide, "x = 0").unwrap_err().contains("bits of variables"));
}

#[test]
fn a_mutated_file_loads_or_is_refused_with_a_place() {
    let rounds = std::env::var("KMTL_MUTATIONS").map_or(1000, |rounds| rounds.parse().unwrap());
    let formulas = "Fairness EF x1 ; end Fairness Formulae A ( x0 U K ( Al , x1 ) ) ; LTL G ( x0 -> x1 U x2 ) ;
        < g > F x1 ; CTL* E X x0 ; GCK ( g , ! Al.RedStates ) ; end Formulae";
    let lines = "x = ( x * 2 - n ) / n and b = ~ b ^ true if Action = up or x >= 1 ; n = - 1 if ! ( n / 2 < x ) ;";
    let samples = [
        solo("n : - 2 .. 5 ; b : boolean ;", "x <> 1 : { up } ;", lines, formulas),
        format!("{VIEWS} Formulae a ; end Formulae"),
    ];
    let oddities = ["", "0", "2147483647", "-2147483648", "99999999999", "-", "(", ")", "\u{e9}", "--", "Environment"];
    let mut random = Rng::with_seed(5);
    for sample in samples {
        Loader::new().text("m.ispl", &sample).load().unwrap_or_else(|error| panic!("{error}"));
        let (original, mut loaded) = (sample.split(' ').collect::<Vec<_>>(), 0);
        for _ in 0..rounds {
            let mut words = original.clone();
            for _ in 0..random.usize(1..3) {
                // A word of the same sort often keeps the syntax intact, so that later stages get their share.
                let at = random.usize(..words.len());
                let sort =
                    |word: &str| word.chars().next().map(|c| (c.is_lowercase(), c.is_uppercase(), c.is_numeric()));
                let alike: Vec<&str> =
                    original.iter().copied().filter(|other| sort(other) == sort(original[at])).collect();
                words[at] = *random
                    .choice([&alike[..], &alike, &original, &oddities])
                    .and_then(|from| random.choice(from))
                    .unwrap();
            }
            let text = words.join(" ");
            match std::panic::catch_unwind(|| Loader::new().text("m.ispl", &text).load()) {
                Ok(Ok(_)) => loaded += 1,
                Ok(Err(Error::Input { location: Some(_), .. })) => {}
                other => panic!("{:?} on:\n{text}", other.map(Result::err)),
            }
        }
        assert!(0 < loaded && loaded < rounds, "{loaded} of {rounds} loaded");
        for length in (0..sample.len()).step_by(7) {
            assert!(Loader::new().text("m.ispl", &sample[..length]).load().is_err(), "{}", &sample[..length]);
        }
    }
}

/// An evolution line over three variables in `0..=2`.
struct Line {
    /// `variable = value`, or `<>`, for all of these.
    guard: Vec<(usize, bool, i32)>,
    /// `target = source + offset`.
    assignments: Vec<(usize, usize, i32)>,
}

impl Line {
    fn random(random: &mut Rng, single: bool) -> Line {
        let guard = (0..random.usize(1..3)).map(|_| (random.usize(..3), random.bool(), random.i32(0..3))).collect();
        let (first, count) = (random.usize(..3), if single { 1 } else { random.usize(1..3) });
        Line {
            guard,
            assignments: (first..first + count).map(|at| (at % 3, random.usize(..3), random.i32(-1..3))).collect(),
        }
    }

    fn text(&self) -> String {
        let left: Vec<_> =
            self.assignments.iter().map(|(to, from, plus)| format!("v{to} = v{from} + {plus}")).collect();
        let test = |&(variable, equal, value): &(usize, bool, i32)| {
            format!("v{variable} {} {value}", if equal { "=" } else { "<>" })
        };
        format!("{} if {};\n", left.join(" and "), self.guard.iter().map(test).collect::<Vec<_>>().join(" and "))
    }
}

/// By the definition: from each set of lines, an enabled one fires if there is any.
fn successors(state: [i32; 3], choices: &[Vec<&Line>]) -> Vec<[i32; 3]> {
    let mut found = vec![state];
    for lines in choices {
        let holds =
            |line: &&&Line| line.guard.iter().all(|&(variable, equal, value)| (state[variable] == value) == equal);
        let fire = |line: &Line, mut next: [i32; 3]| {
            line.assignments.iter().for_each(|&(to, from, plus)| next[to] = state[from] + plus);
            next
        };
        if lines.iter().any(|line| holds(&line)) {
            found =
                lines.iter().filter(holds).flat_map(|line| found.iter().map(move |&next| fire(line, next))).collect();
        }
    }
    found.retain(|next| next.iter().all(|value| (0..3).contains(value)));
    found
}

#[test]
fn random_evolutions_step_by_the_definition() {
    for seed in 0..80 {
        let (mut random, single) = (Rng::with_seed(seed), seed % 3 == 0);
        let lines: Vec<Line> = (0..random.usize(2..9)).map(|_| Line::random(&mut random, single)).collect();
        let of = |variable| lines.iter().filter(|line| !single || line.assignments[0].0 == variable).collect();
        let choices: Vec<Vec<&Line>> = (0..if single { 3 } else { 1 }).map(of).collect();
        let (mut reached, mut todo, mut dead) = (BTreeSet::new(), vec![[0, 0, 0], [0, 0, 1], [0, 0, 2]], 0);
        while let Some(state) = todo.pop() {
            if reached.insert(state) {
                let next = successors(state, &choices);
                dead += usize::from(next.is_empty());
                todo.extend(next);
            }
        }
        let text = format!(
            "Semantics = {}; Agent Al Vars: v0 : 0..2; v1 : 0..2; v2 : 0..2; end Vars Actions = {{go}};
             Protocol: Other : {{go}}; end Protocol Evolution: {} end Evolution end Agent Evaluation end Evaluation
             InitStates Al.v0 = 0 and Al.v1 = 0; end InitStates Formulae end Formulae",
            if single { "SA" } else { "MA" },
            lines.iter().map(Line::text).collect::<String>()
        );
        let info = Scratch::with(&[("m.ispl", &text)]).run(&["info", "m.ispl", "--json"]).json();
        let counts = [reached.len(), dead].map(|count| count.to_string());
        assert_eq!(
            [&info["reachable_states"], &info["dead_ends"]].map(|count| count.as_str().unwrap()),
            counts,
            "{text}"
        );
    }
}
