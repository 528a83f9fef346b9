//! Puts the model, the agents and the properties of all inputs together.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::decode::Decoded;
use super::format::Format;
use super::limits::MAX_BITS;
use super::lower::{InstanceId, Lowering, OldBooleans, Reach, Scope};
use super::preprocess::Preprocessor;
use super::syntax::{AgentDeclaration, ExprId, File, Item};
use super::{des, hoa, ispl, monitor, order, smv};
use crate::error::{Error, Source};
use crate::input::Problem;
use crate::logic::Claim;
use crate::model::{Constraint, Memory, Model, Recall, Term, Value};

/// All that a [`Loader`](super::Loader) was given, decoded.
pub(super) struct Texts {
    pub files: Vec<Decoded>,
    pub agents: Vec<Arc<Source>>,
    pub formulas: Vec<Arc<Source>>,
    pub initial: Option<Arc<Source>>,
    pub order: Option<Arc<Source>>,
    pub recall: Option<(Recall, Memory)>,
}

pub(super) fn assemble(texts: &Texts) -> Result<Problem, Error> {
    let (mut problem, mut scope) = (Problem::default(), Scope::default());
    let Files { format, sources, sections } = read_files(&texts.files, &mut scope, &mut problem)?;
    let syntax = &mut scope.syntax;
    let loose_remainder = syntax.first_loose_remainder();
    let agents: Vec<_> = texts.agents.iter().map(|text| syntax.read_agent(text)).collect::<Result<_, _>>()?;
    let formulas: Vec<_> = texts.formulas.iter().map(|text| syntax.read_expression(text)).collect::<Result<_, _>>()?;
    let initial = texts.initial.as_ref().map(|text| syntax.read_expression(text)).transpose()?;

    let (mut edges, mut observer, mut ispl) = (None, None, None);
    match format {
        Format::Sections => {}
        Format::Hoa => edges = Some(hoa::build(sources[0], &mut scope, &mut problem.model)?),
        Format::Ispl => ispl = Some(ispl::build(sources[0], &mut scope, &mut problem)?),
        Format::Fsm | Format::Gen => {
            let read = |source: &&Arc<Source>| {
                if Format::of(source) == Format::Fsm { des::read_fsm(source) } else { des::read_gen(source) }
            };
            let automata: Vec<_> = sources.iter().map(read).collect::<Result<_, _>>()?;
            observer = Some(des::compose(&automata, &mut scope, &mut problem.model, &mut problem.warnings)?);
        }
    }
    if sections.items.iter().any(Item::restricts_steps) {
        // That promises that every position has a successor.
        problem.model.stutters = None;
    }

    let mut lowering = Lowering::new(&mut scope, &mut problem.model, &mut problem.formulas);
    let requests = smv::build(&mut lowering, &sections.modules, &sections.items)?;
    if let Some(initial) = initial {
        replace_initial(&mut lowering, initial, edges.as_ref())?;
    }
    let usual = if observer.is_some() { Recall::Async } else { Recall::Sync };
    let usual = if ispl.is_some() { ispl::USUAL_RECALL } else { (usual, Memory::Perfect) };
    let recall = texts.recall.clone().unwrap_or(usual);
    if let Some(ispl) = &ispl {
        ispl.add_agents(&mut lowering, &recall)?;
    }
    add_agents(&mut lowering, &requests.agents, &recall)?;
    add_agents(&mut lowering, &agents.iter().collect::<Vec<_>>(), &recall)?;
    if let Some(observer) = observer.filter(|_| lowering.model.agents.is_empty()) {
        observer.add(&mut lowering, recall, &mut problem.warnings);
    }
    problem.properties = if formulas.is_empty() {
        let specs = lowering.properties(&requests.specs, None)?;
        if let Some(ispl) = &ispl { ispl.properties(&mut lowering, specs)? } else { specs }
    } else {
        let specs: Vec<_> = formulas.into_iter().map(|body| (lowering.lone_spec(body), InstanceId::MAIN)).collect();
        lowering.properties(&specs, Some("formula"))?
    };
    if requests.compassion && problem.properties.iter().any(|property| matches!(property.claim, Claim::Ctl(_))) {
        problem.warnings.push("CTL properties ignore COMPASSION, as they do in NuSMV".to_owned());
    }
    if let OldBooleans::Used(id) = scope.names.old_booleans {
        let at = scope.syntax.location(id);
        problem
            .warnings
            .push(format!("{at}: Booleans and the numbers 0 and 1 stand for each other, as up to NuSMV 2.4"));
        problem.warnings.extend(loose_remainder.map(|id| scope.syntax.remainder_advice(id)));
    }

    if problem.model.bit_count() > MAX_BITS {
        return Err(Error::usage(format!("the model is too large: the limit is {MAX_BITS} bits of variables")));
    }
    if let Some(source) = &texts.order {
        order::apply(source, &mut problem.model, &mut problem.warnings)?;
    }
    distinguish_signals(&mut problem.model);
    problem.warnings.extend(code_page_warning(&texts.files, &problem.model));
    problem.warnings.extend(scope.names.totalised.clone());
    Ok(Problem { scope: Arc::new(scope), ..problem })
}

/// The files, by their parts in the problem.
struct Files<'a> {
    /// That of the model, or of its first file.
    format: Format,
    /// The model.
    sources: Vec<&'a Arc<Source>>,
    /// All SMV and `.kmtl` text.
    sections: File,
}

fn read_files<'a>(files: &'a [Decoded], scope: &mut Scope, problem: &mut Problem) -> Result<Files<'a>, Error> {
    let (mut sections, mut model) = (File::default(), None);
    let mut sources: Vec<&Arc<Source>> = Vec::new();
    let is_event_automaton = |format| matches!(format, Format::Fsm | Format::Gen);
    let mut preprocessor = Preprocessor::new();
    for file @ Decoded { source, .. } in files {
        let format = Format::of(source);
        if format == Format::Sections {
            let file = scope.syntax.read_file(&preprocessor.run(file)?)?;
            sections.items.extend(file.items);
            if file.modules.is_empty() {
                continue;
            }
            sections.modules = file.modules;
        }
        if let Some(other) = sources.last()
            && !(is_event_automaton(format) && model.is_some_and(is_event_automaton))
        {
            let rule = "give one .smv, .hoa or .ispl file, or any number of .fsm and .gen files";
            return Err(Error::usage(format!("{} and {} are both models: {rule}", other.name, source.name)));
        }
        model.get_or_insert(format);
        sources.push(source);
    }
    problem.warnings.append(&mut preprocessor.warnings);
    problem.files.append(&mut preprocessor.included);
    scope.names.macros = preprocessor.into_integers();
    let Some(format) = model else {
        let lack = files.first().map_or(String::new(), |file| format!(" ({} has no `MODULE`)", file.source.name));
        return Err(Error::usage(format!("there is no model{lack}: give an .smv, .ispl, .hoa, .fsm or .gen file")));
    };
    Ok(Files { format, sources, sections })
}

/// With the `edges` of a HOA automaton, the condition may read the label.
fn replace_initial(lowering: &mut Lowering<'_>, id: ExprId, edges: Option<&hoa::Edges>) -> Result<(), Error> {
    let reach = if edges.is_some() { Reach::Inputs } else { Reach::State };
    let mut holds = lowering.condition(id, InstanceId::MAIN, reach, "an initial condition")?;
    let Model { init, variables, .. } = lowering.model;
    init.retain(|constraint| constraint.defines.is_some_and(|variable| variables[variable.index()].generated));
    if let Some(edges) = edges.filter(|_| lowering.model.reads_input(holds)) {
        let first = monitor::first_position(lowering.model);
        let on_first_step = lowering.circuit().implies(first, holds);
        lowering.model.trans.push(Constraint { holds: on_first_step, defines: None });
        let Some(starts) = edges.starts(lowering.circuit(), holds) else {
            return lowering.refuse(id, "it is too hard to tell which states have a label that meets this condition");
        };
        holds = starts;
    }
    lowering.model.init.push(Constraint { holds, defines: None });
    Ok(())
}

/// Each replaces an agent of its name from an earlier call.
fn add_agents(
    lowering: &mut Lowering<'_>,
    declarations: &[&AgentDeclaration],
    recall: &(Recall, Memory),
) -> Result<(), Error> {
    let mut names = FxHashSet::default();
    for declaration in declarations {
        let agent = lowering.agent(declaration, recall)?;
        if !names.insert(agent.name.clone()) {
            return lowering.refuse(declaration.name.at, format!("the agent `{}` is declared twice", agent.name));
        }
        match lowering.model.agents.iter_mut().find(|earlier| earlier.name == agent.name) {
            Some(earlier) => *earlier = agent,
            None => lowering.model.agents.push(agent),
        }
    }
    Ok(())
}

/// Quotes a name that an earlier signal has, and one of the user's that starts with `@`, as ours do.
fn distinguish_signals(model: &mut Model) {
    let ours = |name: &str, term: &Term| {
        matches!(
            (name, term),
            ("@state", Term::Int { .. }) | ("@running", Term::Enum { .. }) | ("@event", Term::OneHot(_))
        )
    };
    let mut taken = FxHashSet::default();
    for signal in &mut model.signals {
        while (signal.name.starts_with('@') && !ours(&signal.name, &signal.term)) || !taken.insert(signal.name.clone())
        {
            signal.name = format!("\"{}\"", signal.name);
        }
    }
}

/// A guessed code page does no harm in comments, but may in names.
fn code_page_warning(files: &[Decoded], model: &Model) -> Option<String> {
    let file = &files.iter().find(|file| file.guessed)?.source.name;
    let mut names = model.signals.iter().flat_map(|signal| {
        let values: Vec<&Value> = match &signal.term {
            Term::Enum { values, .. } => values.iter().collect(),
            Term::OneHot(cases) => cases.iter().map(|case| &case.1).collect(),
            _ => Vec::new(),
        };
        values.into_iter().map(Value::to_string).chain([signal.name.clone()])
    });
    let name = names.find(|name| !name.is_ascii())?;
    Some(format!("{file} is not Unicode and was read as Windows-1252; if `{name}` is misread, save the file as UTF-8"))
}
