//! Variables that a rule keeps as they are. They are encoded like frozen ones, which the reference does not do.

use fastrand::Rng;

use super::formula::Vocabulary;
use super::wide::{checked, localising, valves};
use super::{Case, Question, System, agents_file, options, pick, seeds, smv};
use crate::tuning::Tuning;
use crate::{Engine, Observer};

/// The verdict of the reference, which both engines that use the encoding must give too.
fn agreed(seed: u64, case: &Case) -> Option<bool> {
    let expected = case.reference(1 << 21)?;
    assert_eq!(case.answers(&options(Engine::Explicit, Observer::Auto)).as_ref(), Some(&expected), "{seed}\n{case}");
    checked(seed, case, Tuning::DEFAULT)?;
    checked(seed, case, localising(&mut Rng::with_seed(seed), Tuning::DEFAULT))?;
    Some(expected[0].0)
}

#[test]
fn a_variable_that_is_kept_as_it_is_still_has_its_other_constraints() {
    let mut verdicts = [0; 2];
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let mut system = if seed % 3 == 0 { valves(rng) } else { smv::with_inputs(rng, false) };
        let [one, other] = [(); 2].map(|()| pick(rng, &system.vocabulary.atoms));
        let rules = match rng.u8(0..4) {
            0 => format!("ASSIGN next(kept) := kept;\nINVAR kept ? ({one}) : !({other})"),
            1 => format!("TRANS next(kept) = kept\nINVAR kept | ({one})"),
            2 => format!("TRANS next(kept) = kept\nASSIGN kept := {one};"),
            _ => format!("TRANS next(kept) = kept\nASSIGN init(kept) := FALSE; next(kept) := kept | ({one});"),
        };
        system.files[0].1 += &format!("VAR kept : boolean;\n{rules}\n");
        system.vocabulary.atoms.extend(rng.bool().then(|| "kept".to_owned()));
        let question = Question::Formula(system.vocabulary.property(rng));
        if let Some(holds) = agreed(seed, &Case { system, question }) {
            verdicts[usize::from(holds)] += 1;
        }
    }
    assert!(seeds(150).count() < 150 || verdicts.iter().all(|&cases| cases >= 20), "{verdicts:?}");
}

#[test]
fn keeping_a_variable_can_block_a_run_or_bind_it_to_its_past() {
    let blocking = "VAR o : boolean; x : boolean;\n\
        ASSIGN init(o) := FALSE; next(o) := o | x; next(x) := x;\nTRANS next(o) = o\n";
    let binding = "VAR x : boolean; o : 0..2;\nASSIGN next(x) := x;\nINVAR x ? o != 2 : o != 0\n";
    for (model, formula, holds) in [
        (blocking, "K[a] !x", true),
        (blocking, "!K[a] !x", false),
        (binding, "G (o = 0 -> G o != 2)", true),
        (binding, "!(o = 0 & K[a] G o != 2)", false),
    ] {
        let files = [
            ("kept.smv".into(), format!("MODULE main\n{model}")),
            agents_file([(); 2].map(|()| (true, vec!["o".to_owned()]))),
        ];
        let system = System::new(files.into(), Vocabulary { atoms: Vec::new() });
        let case = Case { system, question: Question::Spec(format!("KMTLSPEC {formula}")) };
        assert_eq!(agreed(0, &case), Some(holds), "{formula}");
    }
}
