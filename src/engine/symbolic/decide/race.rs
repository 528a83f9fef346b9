//! Which method is cheapest for a K cannot be told in advance, so those that apply take turns.

use super::Answer;
use super::attempt::{Context, MethodAttempt};
use super::games::ByGames;
use super::guidance::Guides;
use super::method::{ByAntichains, ByBracket, ByObservers, ByRecollection, ByWitnesses, Method};
use super::mode_race::ModeRace;
use super::question::Question;
use super::samples::BySamples;
use crate::engine::symbolic::knowledge::{Form, Knowledge, Variant, method_scheduler};
use crate::logic::{Formula, Occurrences};
use crate::model::Recall;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

/// The race of the methods on one question. It can be interrupted, and goes on where it was.
pub(crate) struct MethodRace {
    question: Question,
    negation: Formula,
    /// These three are lent to the [`Context`].
    memoryless: Vec<Formula>,
    subsets: u64,
    guides: Guides,
    scheduler: Scheduler,
    forms: Vec<FormRace>,
    by_modes: Option<ModeRace>,
}

impl MethodRace {
    pub fn new(knowledge: &mut Knowledge, question: Question) -> MethodRace {
        let negation = question.negation(&mut knowledge.compiler.formulas);
        let all = knowledge.compiler.formulas.outermost_knowledge(negation);
        let (knows, forgetful): (Vec<_>, Vec<_>) = all.into_iter().partition(|k| knowledge.recalls(k.0));
        let memoryless = forgetful.into_iter().map(|entry| entry.0).collect();
        let chained = tuning::use_chains()
            && knows.len() <= tuning::few_witnesses()
            && knows.iter().any(|k| knowledge.is_nested(k.0));
        let on =
            |form| FormRace { form, knows: knows.clone(), scheduler: method_scheduler("knowledge"), attempts: None };
        let forms = chained.then_some(Form::Chained).into_iter().chain([Form::Plain]).map(on).collect();
        MethodRace {
            question,
            negation,
            memoryless,
            subsets: 0,
            guides: Guides::default(),
            scheduler: method_scheduler("nesting"),
            forms,
            by_modes: ModeRace::new(knowledge, question),
        }
    }

    pub fn run(&mut self, knowledge: &mut Knowledge) -> Answer {
        let MethodRace { question, negation, memoryless, subsets, guides, scheduler, forms, by_modes } = self;
        let mut context = Context { knowledge, question: *question, negation: *negation, memoryless, subsets, guides };
        let mut by_forms =
            |context: &mut Context| scheduler.run(forms, context).expect("the plain bodies always give an answer").1;
        match by_modes {
            Some(race) => race.run(&mut context, &mut by_forms),
            None => by_forms(&mut context),
        }
    }
}

/// The methods on one form of the bodies. Which of them apply depends on those bodies, which may be costly to build.
struct FormRace {
    form: Form,
    knows: Vec<(Formula, Occurrences)>,
    scheduler: Scheduler,
    attempts: Option<Vec<MethodAttempt>>,
}

impl Attempt<Context<'_>> for FormRace {
    type Answer = Answer;

    fn name(&self) -> String {
        if self.form == Form::Chained { "chains of witness runs" } else { "exact bodies" }.to_owned()
    }

    fn resume(&mut self, context: &mut Context) -> Turn<Self::Answer> {
        let attempts = self.attempts.get_or_insert_with(|| match self.form {
            Form::Chained => chains(context.knowledge, &self.knows),
            _ => attempts(context.knowledge, &self.knows, context.negation),
        });
        self.scheduler.run(attempts, context).map_or(Turn::Withdrawn, |winner| Turn::Answer(winner.1))
    }
}

/// The attempt with a witness for every K, if those are exact and some inner K has a witness too.
fn chains(knowledge: &mut Knowledge, knows: &[(Formula, Occurrences)]) -> Vec<MethodAttempt> {
    let applies = knows.iter().all(|&(k, seen)| knowledge.admits_witness(k, seen, Form::Chained))
        && knows.iter().any(|&(k, _)| knowledge.body(k, Form::Chained).depth() > 0);
    Vec::from_iter(applies.then(|| MethodAttempt::new(Box::<ByWitnesses>::default(), knows, Form::Chained, 1.0)))
}

/// The methods that apply, the most special first. One of them always gives an answer.
fn attempts(knowledge: &mut Knowledge, all: &[(Formula, Occurrences)], negation: Formula) -> Vec<MethodAttempt> {
    // The bracket, subsumption and `bits` start from the reachable states of the whole model, bystanders and all.
    let has_bystanders = !knowledge.pin(negation).is_empty();
    let whole_model = if has_bystanders { tuning::beside_bystanders_share() } else { 1.0 };
    let (easy, hard): (Vec<_>, Vec<_>) =
        all.iter().partition(|&&(k, seen)| tuning::use_witness() && knowledge.admits_witness(k, seen, Form::Plain));
    let few = easy.len() <= tuning::few_witnesses();
    let mut attempts = Vec::new();
    if hard.is_empty() {
        let share = if few { 1.0 } else { tuning::unlikely_method_share() };
        attempts.push(MethodAttempt::new(Box::<ByWitnesses>::default(), &easy, Form::Plain, share));
    } else if tuning::use_witness()
        && all.len() <= tuning::few_witnesses()
        && hard.iter().all(|&(k, seen)| knowledge.may_admit_witness(k, seen))
    {
        attempts.push(MethodAttempt::new(Box::new(ByWitnesses { unproved: hard.clone() }), all, Form::Plain, 1.0));
    }
    if all.is_empty() {
        return attempts;
    }
    if all.iter().all(|entry| knowledge.observation(entry.0).suits_recollection()) {
        attempts.push(MethodAttempt::new(Box::new(ByRecollection::new(all)), &[], Form::Plain, 1.0));
    }
    let favoured = hard.is_empty() && few;
    let (witnessed, others) = if few && !hard.is_empty() { (easy, hard) } else { (Vec::new(), all.to_vec()) };
    let monotone = others.iter().all(|entry| !entry.1.rigid);
    let observations = || others.iter().map(|entry| knowledge.observation(entry.0));
    let synchronous = observations().all(|observation| observation.recall == Recall::Sync);
    let needed_true_only = others.iter().all(|entry| !entry.1.is_needed_false());
    let local = tuning::use_local() && observations().all(|observation| observation.recall == Recall::Async);
    let frozen = tuning::use_relation() && observations().any(|observation| observation.has_frozen_part());
    let guided =
        tuning::use_guidance() && monotone && synchronous && knowledge.compiler.formulas.eventual(negation).is_none();
    // An `index` observer repeats the work on the bystanders for each value of what a relation keeps symbolic.
    let enumerating = if frozen && has_bystanders { tuning::unlikely_method_share() } else { 1.0 };
    let needed_true = others.iter().any(|entry| entry.1.is_needed_true());
    let is_wide = knowledge.compiler.systems.model.slots().count() >= tuning::game_likely_bits();
    let observers = |variant, guided| Box::new(ByObservers::new(&others, variant, guided));
    let candidates: [(bool, Box<dyn Method>, f64); 9] = [
        // A local observer soon withdraws unless it applies, and then it is far smaller than a twin.
        (local, observers(Variant::Local, false), if favoured { 1.0 / tuning::beside_witness_share() } else { 1.0 }),
        (tuning::use_bracket() && monotone && !favoured, Box::new(ByBracket::new(&others)), whole_model),
        (
            tuning::use_games() && monotone && synchronous && needed_true,
            Box::new(ByGames::new(&others)),
            if is_wide { tuning::game_share() } else { tuning::unlikely_method_share() },
        ),
        (tuning::use_antichains() && synchronous && needed_true_only, Box::new(ByAntichains::new(&others)), 1.0),
        (
            tuning::use_subsumption() && synchronous,
            observers(Variant::Subsuming, guided),
            whole_model * tuning::unlikely_method_share(),
        ),
        (frozen, observers(Variant::Relation, guided), 1.0),
        (guided, observers(Variant::Index, true), enumerating),
        (
            tuning::use_index(),
            observers(Variant::Index, false),
            if guided || frozen { enumerating * tuning::unlikely_method_share() } else { 1.0 },
        ),
        (tuning::use_bits(), observers(Variant::Bits, false), whole_model * tuning::bits_observer_share()),
    ];
    let samples = (tuning::use_samples() && guided).then(|| BySamples::new(knowledge, &others)).flatten();
    let samples = samples.map(|samples| {
        (true, Box::new(samples) as _, if has_bystanders { 1.0 } else { tuning::unlikely_method_share() })
    });
    for (_, method, share) in samples.into_iter().chain(candidates).filter(|candidate| candidate.0) {
        let share = share * if favoured { tuning::beside_witness_share() } else { 1.0 };
        attempts.push(MethodAttempt::new(method, &witnessed, Form::Plain, share));
    }
    attempts
}
