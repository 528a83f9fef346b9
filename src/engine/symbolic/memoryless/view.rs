//! Which states look alike to an agent that sees only the present position.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{self, Bdd, Part, Product, Var, VarSet};
use crate::engine::symbolic::system::Graph;
use crate::engine::symbolic::temporal::below;

/// What one agent observes.
pub(crate) struct View {
    pub observation: Vec<Bdd>,
    pub clock: bool,
    /// The variables that are observed themselves.
    visible: VarSet,
    /// A new variable for each observed function that is not a plain variable, and the equations that define those.
    named: OnceCell<(Vec<Var>, Vec<Part>)>,
    /// A cache, by the state variables of the graph.
    projections: RefCell<FxHashMap<Vec<Var>, Rc<Projection>>>,
}

/// From states to their observations, and back.
pub(crate) struct Projection {
    there: Product,
    back: Product,
}

impl View {
    pub fn new(observation: Vec<Bdd>, clock: bool) -> View {
        let visible = observation.iter().map(Bdd::support).filter(|support| support.len() == 1).flatten().collect();
        View { observation, clock, visible, named: OnceCell::new(), projections: RefCell::default() }
    }

    pub fn shows(&self, var: Var) -> bool {
        self.visible.contains(var)
    }

    pub fn on(&self, graph: &Graph) -> Rc<Projection> {
        if let Some(known) = self.projections.borrow().get(graph.now.vars()) {
            return known.clone();
        }
        let (names, equations) = self.named.get_or_init(|| {
            let mut seen = FxHashSet::default();
            let tells_more = |function: &&Bdd| !function.support().into_iter().all(|var| self.shows(var));
            let functions = self.observation.iter().filter(tells_more).filter(|&function| seen.insert(function));
            let name = |function| {
                let name = Var::new(below(&[function]));
                (name, name.bdd().iff(function))
            };
            let (names, equations): (Vec<Var>, Vec<Bdd>) = functions.map(name).unzip();
            (names, bdd::cluster(equations))
        });
        let hidden: Vec<Var> = graph.now.vars().iter().copied().filter(|&var| !self.shows(var)).collect();
        let (there, back) = (Product::new(equations, &hidden, &[]), Product::new(equations, names, &[]));
        let projection = Rc::new(Projection { there, back });
        self.projections.borrow_mut().insert(graph.now.vars().to_vec(), projection.clone());
        projection
    }
}

impl Projection {
    /// The states with the observation of one of `states`.
    pub fn alike(&self, states: &Bdd) -> Bdd {
        self.back.apply(&self.there.apply(states))
    }
}
