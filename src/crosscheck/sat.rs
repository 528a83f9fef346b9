//! The SAT engine against the explicit one, on systems with fairness and dead ends.

use fastrand::Rng;

use super::formula::AGENTS;
use super::{Case, Question, SYSTEMS, System, options, seeds, tuned};
use crate::tuning::Tuning;
use crate::{Engine, Observer, Problem, Verdict};

/// The words by which a result says how it was found. Each must occur, in a proof and in a failure as marked.
const METHODS: [(&str, bool); 8] = [
    ("witness run", true),
    ("witness run", false),
    ("chain of witness runs", true),
    ("chain of witness runs", false),
    ("deviations", true),
    ("deviations", false),
    ("delay", true),
    ("endless wait", false),
];

/// Shapes that witnesses decide, or that are one step from it. `p`, `q` and `r` stand for atoms, `A` and `B` for agents.
const SHAPES: [&str; 22] = [
    "G (p -> F K[A] O p)",
    "G (p -> F[0,2] K[A] O q)",
    "G (p -> F[0,1000000] K[A] O p)",
    "G (p -> X F[0,3] (q | K[A] O r))",
    "G (p -> q U[0,100] K[A] O p)",
    "G (p -> F (K[A] O p | K[B] O q))",
    "G (p -> F K[B] K[A] O p)",
    "G (p -> K[B] K[A] q)",
    "G (p -> K[B] F K[A] O q)",
    "G (X p -> K[A] F[0,2] p)",
    "G (p -> K[A] (q U r))",
    "G (p -> F K[A] G q)",
    "G (p -> F K[A] G F q)",
    "G (p -> F K[A] q)",
    "F K[A] O p | G F q",
    "G p -> G (q -> K[A] Y r)",
    "G F p -> G (q -> F K[A] O q)",
    "G (p -> O K[A] O q) & G (r -> F q)",
    "G !K[A] p",
    "G !K[A] O p",
    "G (K[A] O p -> X (q | K[B] r))",
    "G (K[A] p <-> q)",
];

/// A specification of one of these `shapes`, with random atoms and agents.
pub(super) fn shaped(rng: &mut Rng, system: &System, shapes: &[&str]) -> String {
    let atoms: Vec<String> = (0..3).map(|_| format!("({})", system.vocabulary.atom(rng))).collect();
    let agents = [0, 1].map(|_| AGENTS[rng.usize(..AGENTS.len())]);
    let fill = |letter: char| match letter {
        'p'..='r' => atoms[letter as usize - 'p' as usize].clone(),
        'A' | 'B' => agents[letter as usize - 'A' as usize].to_owned(),
        _ => letter.to_string(),
    };
    format!("KMTLSPEC {};\n", shapes[rng.usize(..shapes.len())].chars().map(fill).collect::<String>())
}

/// The same questions for the explicit engine, which would count to a huge bound. No system here has a
/// wait that ends after more than some dozens of steps.
fn countable(case: &Case) -> Problem {
    let question = match &case.question {
        Question::Spec(specs) => Question::Spec(specs.replace("1000000", "100")),
        other => other.clone(),
    };
    Case { question, ..case.clone() }.problem()
}

#[test]
fn verdicts_and_delays_are_those_of_the_explicit_engine() {
    let (mut reached, mut faults) = ([0; METHODS.len()], Vec::new());
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let system = SYSTEMS[seed as usize % SYSTEMS.len()](&mut rng);
        let case = match seed % 3 {
            0 => Case::random(&mut rng, system),
            // Several properties, so that they share products.
            _ => {
                Case { question: Question::Spec((0..4).map(|_| shaped(&mut rng, &system, &SHAPES)).collect()), system }
            }
        };
        let check = |problem: Problem, engine| {
            let report = problem.check(&options(engine, Observer::Auto));
            report.unwrap_or_else(|error| panic!("seed {seed}, {engine:?}: {error}\n{case}")).outcomes
        };
        let reference = tuned(Tuning::DEFAULT.unplanned(), || check(countable(&case), Engine::Explicit));
        for (found, expected) in check(case.problem(), Engine::Sat).iter().zip(reference) {
            if let Verdict::Unknown(reason) = &found.verdict {
                if !reason.contains("subsets") {
                    eprintln!("seed {seed}, {} is undecided: {reason}\n{case}\n", found.name);
                }
                continue;
            }
            let holds = found.verdict == Verdict::Holds;
            let wrong_verdict = !matches!(expected.verdict, Verdict::Unknown(_)) && found.verdict != expected.verdict;
            let wrong_delay = found.delay.zip(expected.delay).is_some_and(|(found, expected)| found != expected);
            if wrong_verdict || wrong_delay {
                eprintln!(
                    "seed {seed}, {}: {:?} {:?} by {}\n{case}\n",
                    found.name, found.verdict, found.delay, found.method
                );
                faults.push(seed);
            }
            for (count, (words, proves)) in reached.iter_mut().zip(METHODS) {
                *count += usize::from(found.method.contains(words) && holds == proves);
            }
        }
    }
    println!("cases decided by each method: {reached:?}");
    assert!(faults.is_empty(), "seeds {faults:?}");
    assert!(seeds(300).count() < 300 || reached.iter().all(|&cases| cases >= 3), "a method is hardly reached");
}
