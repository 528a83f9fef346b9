//! Hyperproperties: copies of a system side by side, of which an agent sees the first, and bodies that compare them.

use fastrand::Rng;

use super::formula::{Bound, Expr, Tense, Vocabulary};
use super::{Case, Question, System, agents_file, pick, smv};

/// A question that reads the second copy only inside its K's, nine times in ten.
pub(super) fn case(rng: &mut Rng) -> Case {
    let top = rng.usize(1..4);
    let mut model = smv::unit(rng, 0, top) + &smv::unit(rng, 1, top);
    let second = rng.usize(0..2);
    model += &format!("MODULE main\nVAR k0 : 0..2; k1 : 0..2; u0 : unit0(k0 > 0); u1 : unit{second}(k1 > 0);\n");
    model += "ASSIGN next(k0) := k0; next(k1) := k1;\n";
    let atoms_of = |copy: usize| [format!("u{copy}.out"), format!("u{copy}.mode = {top}"), format!("k{copy} = 1")];
    for copy in 0..2 {
        let [first, other] = [(); 2].map(|()| pick(rng, &atoms_of(copy)));
        model += &match rng.u8(0..8) {
            0 | 1 => format!("FAIRNESS {first} | !({other})\n"),
            2 => format!("TRANS !({first}) | next({other})\n"),
            3 => format!("COMPASSION ({first}, {other})\n"),
            _ => String::new(),
        };
    }
    let seen = pick(rng, &[&["u0", "k0"][..], &["u0", "k0"], &["u0.out", "k0"], &["u0.out"]]);
    let agents = [(true, seen.iter().map(|&name| name.into()).collect()), (rng.bool(), vec!["u0.out".into()])];
    let compared = ["u0.out = u1.out", "u0.mode = u1.mode", "u0.mode < u1.mode", "k0 = k1"].map(String::from);
    let inside = Vocabulary { atoms: compared.into_iter().chain(atoms_of(1)).collect() };
    let outside = if rng.u8(0..10) == 0 { inside.clone() } else { Vocabulary { atoms: atoms_of(0).into() } };

    let possible = |rng: &mut Rng| {
        let past = |rng: &mut Rng| match rng.u8(0..6) {
            0 => Expr::Always(Tense::Past, Bound::None, inside.atom(rng).into()),
            1 => inside.body(rng),
            _ => inside.atom(rng).sometime(Tense::Past, Bound::None),
        };
        past(rng).join(pick(rng, &["&", "&", "|"]), past(rng)).not().known_to(usize::from(rng.u8(0..6) == 0)).not()
    };
    let mut goal = possible(rng);
    if rng.u8(0..4) == 0 {
        goal = goal.join(pick(rng, &["&", "|", "->", "xor"]), possible(rng));
    }
    let (premise, soon) = (outside.atom(rng), |goal: Expr| goal.sometime(Tense::Future, Bound::None));
    let formula = match rng.u8(0..10) {
        0 => goal.globally(),
        1 => premise.join("->", soon(goal)).globally(),
        2 => soon(goal.globally()),
        3 => Expr::Until(Tense::Future, Bound::None, Some(premise.into()), goal.into()),
        4 => soon(premise.globally()).join("|", soon(goal)),
        5 => premise.globally().join("|", soon(goal.not())),
        6 | 7 => premise.join("->", goal.not()).globally(),
        _ => premise.globally().join("|", soon(goal)),
    };
    let system = System::new(vec![("copies.smv".into(), model), agents_file(agents)], inside);
    Case { system, question: Question::Formula(formula) }
}
