//! The cone of influence.
//!
//! A variable can be dropped if nothing that is kept reads it and all its constraints only *define* it:
//! then every run of the rest extends to it, so no dead end, fair path or observation is lost or gained.

mod cut_points;
pub(crate) mod subsystems;

pub(crate) use cut_points::CutPoints;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::model::{Bit, Constraint, Gate, Kind, Lit, Model, VarId};
use crate::{budget, tuning};

/// The paths that a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Paths {
    /// All of them, finite ones too: invariants.
    Any,
    /// Those that are fair without compassion: CTL.
    Just,
    /// Words: KMTL.
    Fair,
}

impl Paths {
    pub fn fairness(self, model: &Model) -> impl Iterator<Item = Lit> + '_ {
        let counts = move |linear_only: bool| self == Paths::Fair || self == Paths::Just && !linear_only;
        model.fairness.iter().filter(move |fairness| counts(fairness.linear_only)).map(|fairness| fairness.holds)
    }
}

/// The model's `init`, `invar` and `trans`, split into conjuncts, with more of them recognised as definitions.
#[derive(Clone)]
pub(crate) struct Rules {
    pub sections: [Vec<Constraint>; 3],
}

impl Rules {
    pub fn of(model: &Model) -> Rules {
        let split = |section: &Vec<Constraint>| -> Vec<Constraint> {
            let conjuncts = |rule: &Constraint| {
                let defines = rule.defines;
                model.circuit.conjuncts(rule.holds).into_iter().map(move |holds| Constraint { holds, defines })
            };
            section.iter().flat_map(conjuncts).collect()
        };
        let [mut init, invar, mut trans] = [&model.init, &model.invar, &model.trans].map(split);
        let reads_next = model.circuit.reads_next();
        let next_bit = |lit: Lit| match model.circuit.gate(lit) {
            Gate::Next(bit) if model.owner(bit).kind == Kind::State => Some(bit),
            _ => None,
        };
        recognise(model, &mut init, &invar, |lit| match model.circuit.gate(lit) {
            Gate::Now(bit) if model.owner(bit).kind != Kind::Input => Some(bit),
            _ => None,
        });
        // An input that is itself defined by the next position could close a circle.
        let defined_inputs: FxHashSet<VarId> =
            trans.iter().filter_map(|rule| rule.defines).filter(|&id| model.variable(id).kind == Kind::Input).collect();
        let settled = |lit: Lit| {
            let defined = |bit: &Bit| defined_inputs.contains(&model.owners[bit.index()]);
            !reads_next[lit.index()] && (defined_inputs.is_empty() || !model.circuit.support([lit]).iter().any(defined))
        };
        recognise(model, &mut trans, &invar, |lit| match model.circuit.gate(lit) {
            Gate::Xor(a, b) => [(a, b), (b, a)].into_iter().find_map(|(a, b)| next_bit(a).filter(|_| settled(b))),
            _ => next_bit(lit),
        });
        Rules { sections: [init, invar, trans] }
    }

    pub fn all(&self) -> impl Iterator<Item = &Constraint> {
        self.sections.iter().flatten()
    }

    /// The bits that are frozen, or that a rule such as `next(x) := x` keeps as they are.
    pub fn unchanged_bits(&self, model: &Model) -> FixedBitSet {
        let mut bits = FixedBitSet::with_capacity(model.bit_count());
        let frozen = model.variables.iter().filter(|variable| variable.kind == Kind::Frozen);
        bits.extend(frozen.flat_map(|variable| &variable.bits).map(|bit| bit.index()));
        for rule in self.sections[2].iter().filter(|_| tuning::use_unchanged_bits()) {
            if let Gate::Xor(a, b) = model.circuit.gate(rule.holds)
                && let (Gate::Now(bit), Gate::Next(same)) | (Gate::Next(same), Gate::Now(bit)) =
                    (model.circuit.gate(a), model.circuit.gate(b))
                && bit == same
                && rule.holds.is_negated() == (a.is_negated() == b.is_negated())
            {
                bits.insert(bit.index());
            }
        }
        bits
    }

    /// Those of `init`, `invar` and `trans` whose `defines` is `wanted`.
    pub fn select(&self, wanted: impl Fn(Option<VarId>) -> bool) -> [Vec<Lit>; 3] {
        self.sections.each_ref().map(|rules| rules.iter().filter(|r| wanted(r.defines)).map(|r| r.holds).collect())
    }
}

/// Marks as definitions the rules that only `fix` one bit, where nothing else defines that bit and
/// every pattern of its variable is valid.
fn recognise(model: &Model, rules: &mut [Constraint], invar: &[Constraint], fix: impl Fn(Lit) -> Option<Bit>) {
    let assigned: FxHashSet<VarId> = rules.iter().chain(invar).filter_map(|rule| rule.defines).collect();
    let mut fixed = FxHashSet::default();
    for rule in rules.iter_mut().filter(|rule| rule.defines.is_none()) {
        if let Some(bit) = fix(rule.holds) {
            let owner = model.owners[bit.index()];
            if model.variable(owner).valid == Lit::TRUE && !assigned.contains(&owner) && fixed.insert(bit) {
                rule.defines = Some(owner);
            }
        }
    }
}

/// The variables that are kept.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cone {
    kept: FixedBitSet,
    pub paths: Paths,
    /// Every constraint after the first position is a definition, so there is no dead end.
    pub total: bool,
    /// Present if the cone is *localised*: it then also lacks variables that other constraints than definitions read.
    /// Every run of it still extends to them, step by step.
    pub cut_points: Option<CutPoints>,
}

impl Cone {
    pub fn new(model: &Model, rules: &Rules, roots: impl IntoIterator<Item = Lit>, paths: Paths) -> Cone {
        let mut definitions = vec![Vec::new(); model.variables.len()];
        let mut todo: Vec<Lit> = roots.into_iter().chain(paths.fairness(model)).collect();
        for rule in rules.all() {
            rule.defines.map_or(&mut todo, |id| &mut definitions[id.index()]).push(rule.holds);
        }
        budget::spend((model.variables.len() + todo.len()) as u64 / 4);
        let mut kept = FixedBitSet::with_capacity(model.variables.len());
        let mut seen = FixedBitSet::with_capacity(model.circuit.size());
        while let Some(lit) = todo.pop() {
            match model.circuit.gate(lit) {
                _ if seen.put(lit.index()) => {}
                Gate::Now(bit) | Gate::Next(bit) => {
                    kept.insert(model.owners[bit.index()].index());
                    todo.append(&mut definitions[model.owners[bit.index()].index()]);
                }
                gate => todo.extend(gate.operands()),
            }
        }
        let total = rules.sections[1..].iter().flatten().all(|rule| rule.defines.is_some());
        Cone { kept, paths, total, cut_points: None }
    }

    /// The whole model.
    pub fn everything(mut self) -> Cone {
        self.kept.insert_range(..);
        self
    }

    /// What localisation leaves of this cone.
    pub fn localised(&self, variables: impl IntoIterator<Item = VarId>, cut_points: CutPoints) -> Cone {
        let mut kept = FixedBitSet::with_capacity(self.kept.len());
        kept.extend(variables.into_iter().map(VarId::index));
        Cone { kept, cut_points: Some(cut_points), ..*self }
    }

    /// The cone of both, which must be about the same paths.
    pub fn union(&self, other: &Cone) -> Cone {
        Cone { kept: &self.kept | &other.kept, ..self.clone() }
    }

    /// The union with `widest` if this cone has at least this `share` of its bits, so that one search serves many
    /// properties. Otherwise this cone.
    pub fn widened(self, model: &Model, widest: &Cone, share: f64) -> Cone {
        let (wide, bits) = (self.union(widest), |cone: &Cone| cone.bits(model).count() as f64);
        if bits(&self) >= share * bits(&wide) { wide } else { self }
    }

    /// Whether the form of the constraints shows that every position has a successor. That is not so if the step
    /// defines an input, since a position may have the wrong value of it.
    pub fn never_blocks(&self, model: &Model, rules: &Rules) -> bool {
        let is_kept_input = |id: VarId| self.keeps(id) && model.variable(id).kind == Kind::Input;
        (self.total || model.stutters.is_some()) && !rules.all().filter_map(|rule| rule.defines).any(is_kept_input)
    }

    /// Whether the form of the constraints shows that every position starts a fair path.
    pub fn is_all_live(&self, model: &Model, rules: &Rules) -> bool {
        self.paths.fairness(model).next().is_none() && self.never_blocks(model, rules)
    }

    pub fn keeps(&self, id: VarId) -> bool {
        self.kept[id.index()]
    }

    pub fn keeps_rule(&self, defines: Option<VarId>) -> bool {
        defines.is_none_or(|id| self.keeps(id))
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> + '_ {
        self.kept.ones().map(|index| VarId(index as u32))
    }

    /// The bits of its variables, and then its cut points.
    pub fn bits<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Bit> + 'a {
        let cut_points = self.cut_points.iter().flat_map(|all| &all.gates).map(|cut| cut.0);
        self.variables().flat_map(|id| model.variable(id).bits.iter().copied()).chain(cut_points)
    }
}
