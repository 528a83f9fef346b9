//! Random SMV models: a few units, each with a hidden mode and an output, which may or may not be linked.

use fastrand::Rng;

use super::formula::Vocabulary;
use super::{System, agents_file, pick, some};

pub(super) fn system(rng: &mut Rng) -> System {
    with_inputs(rng, true)
}

/// Without `readable_inputs` the vocabulary is fit for CTL.
pub(super) fn with_inputs(rng: &mut Rng, readable_inputs: bool) -> System {
    let (units, processes) = (rng.usize(1..4), rng.u8(0..4) == 0);
    let mut main = String::from("MODULE main\n");
    let (mut shared, mut atoms, mut flags, mut numbers) = (vec!["TRUE".to_owned()], Vec::new(), Vec::new(), Vec::new());
    if rng.u8(0..3) == 0 {
        main += "FROZENVAR key : boolean;\n";
        shared.push("key".into());
        atoms.push("key".to_owned());
    }
    if rng.u8(0..3) == 0 {
        main += "IVAR push : boolean;\n";
        shared.push("push".into());
        flags.extend(readable_inputs.then(|| "push".to_owned()));
        atoms.extend(readable_inputs.then(|| "push".to_owned()));
    }
    let mut modules = String::new();
    for number in 0..units {
        let (top, name) = (if units == 3 { 1 } else { rng.usize(1..4) }, format!("u{number}"));
        modules += &unit(rng, number, top);
        let process = if processes { "process " } else { "" };
        main += &format!("VAR {name} : {process}unit{number}({});\n", pick(rng, &shared));
        if processes && rng.bool() {
            main += &format!("FAIRNESS {name}.running\n");
        }
        shared.extend(some(rng, &[format!("{name}.out"), format!("{name}.mode = {top}")]));
        atoms.extend([
            format!("{name}.mode = {top}"),
            format!("{name}.mode = {}", rng.usize(..top)),
            format!("{name}.out"),
        ]);
        flags.push(format!("{name}.out"));
        numbers.push(format!("{name}.mode / 2"));
    }
    let condition = |rng: &mut Rng| {
        let states: Vec<_> = atoms.iter().filter(|atom| *atom != "push").collect();
        format!("({}) {} !({})", pick(rng, &states), pick(rng, &["|", "|", "xor"]), pick(rng, &states))
    };
    for _ in 0..rng.usize(0..3) {
        let (first, second) = (condition(rng), condition(rng));
        main += &match rng.u8(0..7) {
            0 => format!("INVAR {first}\n"),
            1 => format!("TRANS ({first}) | next({second})\n"),
            2 => format!("TRANS {first}\n"),
            3 => format!("COMPASSION ({first}, {second})\n"),
            _ => format!("FAIRNESS {first}\n"),
        };
    }
    let agents = [(); 2].map(|()| {
        let (clock, mut observes) = (rng.u8(0..4) > 0, some(rng, &flags));
        match rng.u8(0..6) {
            0 => observes.push(condition(rng)),
            1 if clock => observes.push(pick(rng, &numbers)),
            2 if clock => observes.push("u0".into()),
            _ => {}
        }
        (clock, observes)
    });
    atoms.extend(readable_inputs.then(|| "next(u0.out)".to_owned()));
    System::new(vec![("random.smv".into(), modules + &main), agents_file(agents)], Vocabulary { atoms })
}

/// A module whose mode runs from 0 to `top`.
pub(super) fn unit(rng: &mut Rng, number: usize, top: usize) -> String {
    let mut text = format!("MODULE unit{number}(go)\nVAR mode : 0..{top}; out : boolean;\nASSIGN\n");
    text += &format!("  init(mode) := {};\n  next(mode) := case\n", pick(rng, &["0", "0", "{0, 1}"]));
    for mode in 0..top {
        let guard = pick(rng, &["", "", " & go", " & !go", " & out"]);
        let (up, any) = (mode + 1, rng.usize(..=top));
        let targets =
            [format!("{up}"), format!("{{{mode}, {up}}}"), format!("{{{mode}, {up}}}"), format!("{{{any}, {up}}}")];
        text += &format!("    mode = {mode}{guard} : {};\n", pick(rng, &targets));
    }
    text += &format!("    TRUE : {};\n  esac;\n", pick(rng, &["mode", "mode", "0", "{0, mode}"]));
    let sign = format!("mode = {}", rng.usize(..=top));
    text + &match rng.u8(0..5) {
        0 => format!("  out := {sign};\n"),
        1 => format!("  out := {sign} ? {{FALSE, TRUE}} : FALSE;\n"),
        2 => format!("  init(out) := FALSE;\n  next(out) := {sign} ? !out : out;\n"),
        3 => format!("  init(out) := FALSE;\n  next(out) := {sign} & go;\n"),
        _ => format!("  next(out) := {sign} ? TRUE : {{FALSE, TRUE}};\n"),
    }
}

/// A puzzle: frozen facts, of which each agent sees some, and a voice that tells of them round by round.
pub(super) fn puzzle(rng: &mut Rng) -> System {
    let facts = ["p", "q", "r", "p xor q", "q & r", "p | r"].map(|fact| format!("({fact})"));
    let told = |rng: &mut Rng| pick(rng, &[&facts[..], &["FALSE".into(), "{FALSE, p}".into(), "said".into()]].concat());
    let model = format!(
        "MODULE main\nFROZENVAR p : boolean; q : boolean; r : boolean;\nVAR round : 0..2; said : boolean;\nINIT {} | {}\n\
         ASSIGN\n  init(round) := 0; next(round) := round < 2 ? round + 1 : 2;\n  \
         init(said) := FALSE; next(said) := case round = 0 : {}; round = 1 : {}; TRUE : FALSE; esac;\n",
        pick(rng, &facts),
        pick(rng, &["TRUE", "!p", "!r"]),
        told(rng),
        told(rng),
    );
    let agents = [(); 2].map(|()| (true, vec!["said".to_owned(), pick(rng, &facts), pick(rng, &facts)]));
    let atoms = facts.into_iter().chain(["said".into(), "round = 2".into()]).collect();
    System::new(vec![("puzzle.smv".into(), model), agents_file(agents)], Vocabulary { atoms })
}
