//! The reductions of a model, against the explicit engine on the model as it was read.

use fastrand::Rng;

use super::reduction::Reductions;
use crate::crosscheck::seeds;
use crate::engine::{Decide, explicit};
use crate::{Engine, Loader, Options, Verdict};

/// Latches `{name}0`..., driven by two free bits, and perhaps constrained.
fn half(rng: &mut Rng, name: char, latches: usize) -> String {
    let bit = |rng: &mut Rng| format!("{}{name}{}", ["", "", "!"][rng.usize(..3)], rng.usize(..latches + 2));
    let mut text = format!("VAR {name}{latches} : boolean; {name}{} : boolean;\n", latches + 1);
    let mut next = bit(rng);
    for latch in 0..latches {
        next =
            if rng.bool() { next } else { format!("{} {} {}", bit(rng), ["&", "|", "xor"][rng.usize(..3)], bit(rng)) };
        let init = ["FALSE", "FALSE", "TRUE"][rng.usize(..3)];
        text += &format!(
            "VAR {name}{latch} : boolean;\nASSIGN init({name}{latch}) := {init}; next({name}{latch}) := {next};\n"
        );
    }
    for _ in 0..rng.usize(1..4) {
        let (first, second) = (bit(rng), bit(rng));
        text += &match rng.u8(0..4) {
            0 => format!("INVAR {first} | {second}\n"),
            1 => format!("TRANS {first} | next({second})\n"),
            2 => format!("INIT {first} | {second}\n"),
            _ => format!("FAIRNESS {first} | {second}\n"),
        };
    }
    text
}

#[test]
fn reductions_change_no_verdict() {
    let (mut pinned, mut failing) = (0, 0);
    for seed in seeds(45) {
        let rng = &mut Rng::with_seed(seed);
        let [p, q] = [(); 2].map(|()| format!("a{}", rng.usize(..6)));
        let text = format!(
            "MODULE main\n{}{}VAR wide : unsigned word[16]; FROZENVAR key : 0..2; IVAR push : boolean;
            INVAR wide = (b3 ? 0ud16_5 : 0ud16_6) TRANS (push -> b3 | key = 1) & (key != 0 | b4)
            AGENT eye OBSERVES {q}; INVARSPEC {p} | {q}; CTLSPEC AG EF {p}; LTLSPEC G F {p}
            KMTLSPEC G ({p} -> F K[eye] O {p}); KMTLSPEC G !K[eye] {p}",
            half(rng, 'a', 4),
            half(rng, 'b', 3),
        );
        let problem = Loader::new().text("halves.smv", &text).load().unwrap();
        let reductions = Reductions::of(&problem);
        let serving = reductions.chosen.get(2).copied().flatten().map(|number| &reductions.models[number]);
        pinned += usize::from(serving.is_some_and(|model| model.variables.len() > problem.model.variables.len()));
        let mut plain = explicit::Session::new(&problem);
        let verdict =
            |property| if plain.decide(property, false).unwrap().holds { Verdict::Holds } else { Verdict::Fails };
        let expected: Vec<Verdict> = problem.properties.iter().map(verdict).collect();
        let engine = [Engine::Symbolic, Engine::Explicit, Engine::Sat][seed as usize % 3];
        let report = problem.check(&Options { engine, ..Options::default() }).unwrap();
        for (outcome, expected) in report.outcomes.iter().zip(expected) {
            let declined = engine == Engine::Sat && matches!(outcome.verdict, Verdict::Unknown(_));
            assert!(declined || outcome.verdict == expected, "seed {seed}, {}\n{text}", outcome.name);
            assert_eq!(outcome.counterexample.is_some(), outcome.verdict == Verdict::Fails, "seed {seed}");
            failing += usize::from(expected == Verdict::Fails);
        }
    }
    assert!(pinned > 10 && failing > 30, "{pinned} pinned, {failing} failing");
}
