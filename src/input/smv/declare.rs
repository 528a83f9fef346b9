//! Instantiates modules depth first, and declares their names and variables.

use std::sync::Arc;

use super::Placed;
use super::modules::Modules;
use crate::error::Error;
use crate::input::blast::{Constant, Domain, Type, lits_of, vector};
use crate::input::limits::{MAX_BITS, MAX_DIMENSIONS, MAX_ITEMS};
use crate::input::lower::{At, Binding, InstanceId, Key, Lowering, Member, Shape};
use crate::input::syntax::{Expr, ExprId, Item, Module, Name, Symbol, TypeSyntax, is_reserved};
use crate::model::{Kind, Lit, Signal, Term, Value};

pub(super) struct Declarer<'a, 'l, 's> {
    lowering: &'l mut Lowering<'s>,
    modules: Modules<'a>,
    placed: Vec<Placed<'a>>,
    /// For each process, that it takes the step. Empty without processes.
    running: Vec<Lit>,
    process_names: Vec<Value>,
}

impl<'a, 'l, 's> Declarer<'a, 'l, 's> {
    /// All items of all instances, and the condition under which each process runs.
    pub fn run(
        lowering: &'l mut Lowering<'s>,
        modules: &'a [Module],
        extras: &'a [Item],
    ) -> Result<(Vec<Placed<'a>>, Vec<Lit>), Error> {
        let syntax = lowering.syntax;
        let (placed, running, process_names) = (Vec::new(), Vec::new(), vec![Value::Symbol("main".to_owned())]);
        let mut declarer =
            Declarer { lowering, modules: Modules::new(syntax, modules)?, placed, running, process_names };
        let (mut items, mut selector) = (Vec::new(), Vec::new());
        if let Some(first) = modules.first() {
            let Some(main) = modules.iter().find(|module| syntax.name(module.name) == "main") else {
                return Err(syntax.error(first.name.at, "the model has no `MODULE main`"));
            };
            if let Some(parameter) = main.parameters.first() {
                return Err(syntax.error(parameter.at, "`MODULE main` cannot have parameters"));
            }
            let processes = declarer.modules.measure(syntax, main.name, 0)?.processes;
            selector = declarer.selector(processes);
            items = declarer.modules.body(syntax, main)?;
        }
        items.extend(extras);
        declarer.instantiate(items, InstanceId::MAIN, 0)?;
        // A DEFINE of `p.x` may go through any parameter, so it has to wait until all instances exist.
        for Placed { item, instance, .. } in declarer.placed.clone() {
            if let Item::Define { target, body } = *item
                && !matches!(syntax.expr(target), Expr::Name(_))
            {
                declarer.declare(target, instance, |_, _| Binding::Define(body, instance))?;
            }
        }
        if !selector.is_empty() {
            let term = Term::Enum { bits: selector, values: declarer.process_names };
            declarer.lowering.model.signals.push(Signal { name: "@running".to_owned(), term });
        }
        Ok((declarer.placed, declarer.running))
    }

    /// The bits of the input that chooses between `main` and `processes` others.
    fn selector(&mut self, processes: usize) -> Vec<Lit> {
        if processes == 0 {
            return Vec::new();
        }
        let model = &mut *self.lowering.model;
        let variable = Type::Range(0, processes as i64).declare(model, "_process_selector_".into(), Kind::Input, true);
        let bits = lits_of(model, variable, false);
        self.running = (0..=processes as u64).map(|code| vector::is(&mut model.circuit, &bits, code)).collect();
        model.moves.clone_from(&self.running);
        bits
    }

    fn instantiate(&mut self, items: Vec<&'a Item>, instance: InstanceId, process: usize) -> Result<(), Error> {
        let syntax = self.lowering.syntax;
        // The bounds of a type may use a DEFINE that comes after it.
        for &item in &items {
            match *item {
                Item::Define { target, body } if matches!(syntax.expr(target), Expr::Name(_)) => {
                    self.declare(target, instance, |_, _| Binding::Define(body, instance))?;
                }
                Item::Constant(name) => self.constant(name.symbol, name.at)?,
                _ => {}
            }
        }
        for item in items {
            match *item {
                Item::Variable { kind, target, ref dimensions, ref cell } => {
                    let ranges: Vec<_> =
                        dimensions.iter().map(|&id| self.range(id, instance)).collect::<Result<_, _>>()?;
                    let cell = self.cell_type(cell, instance)?;
                    self.check_size(target, &ranges, &cell)?;
                    self.declare(target, instance, |this, path| this.variables(path, kind, &ranges, &cell))?;
                }
                Item::Instance { target, module, ref arguments, process: own } => {
                    self.instance(target, module, arguments, instance, (!own).then_some(process))?;
                }
                _ => self.placed.push(Placed { item, instance, process }),
            }
        }
        if let Some(&now) = self.running.get(process)
            && !self.lowering.names.constants.contains(&Symbol::RUNNING)
        {
            let binding = Binding::Condition { now, next: None, reads_input: true };
            self.lowering.names.bind(instance, Key::Name(Symbol::RUNNING), binding);
        }
        Ok(())
    }

    /// Without a `process` to run with, the instance is a process of its own.
    fn instance(
        &mut self,
        target: ExprId,
        name: Name,
        arguments: &[ExprId],
        parent: InstanceId,
        process: Option<usize>,
    ) -> Result<(), Error> {
        let syntax = self.lowering.syntax;
        let module = self.modules.get(syntax, name)?;
        let (wanted, given) = (module.parameters.len(), arguments.len());
        if wanted != given {
            let message = format!("wrong number of arguments: `{}` takes {wanted}, not {given}", syntax.name(name));
            return Err(syntax.error(name.at, message));
        }
        let mut instance = parent;
        self.declare(target, parent, |this, path| {
            this.process_names.extend(process.is_none().then(|| Value::Symbol(path.clone())));
            instance = this.lowering.names.add_instance(path);
            Binding::Instance(instance)
        })?;
        for (parameter, &argument) in module.parameters.iter().zip(arguments) {
            self.declare(parameter.at, instance, |_, _| Binding::Parameter(argument, parent))?;
        }
        self.instantiate(self.modules.body(syntax, module)?, instance, process.unwrap_or(self.process_names.len() - 1))
    }

    /// Binds `target` to what `make` returns for its full name.
    fn declare(
        &mut self,
        target: ExprId,
        instance: InstanceId,
        make: impl FnOnce(&mut Self, String) -> Binding,
    ) -> Result<(), Error> {
        let (owner, key, path) = self.place(target, instance, 0)?;
        let binding = make(self, path);
        match self.lowering.names.bind(owner, key, binding) {
            Some(_) => Ok(()),
            None => self.lowering.refuse(target, format!("{} is declared twice", self.lowering.quote(target))),
        }
    }

    /// The instance that `target` is a member of, its key there, and its full name.
    fn place(
        &mut self,
        target: ExprId,
        instance: InstanceId,
        depth: usize,
    ) -> Result<(InstanceId, Key, String), Error> {
        let syntax = self.lowering.syntax;
        let (base, key) = match *syntax.expr(target) {
            Expr::Name(name) => (None, Key::Name(self.unreserved(name, target)?)),
            Expr::Field(base, name) if depth < MAX_DIMENSIONS => (Some(base), Key::Name(name.symbol)),
            Expr::Index(base, index) if depth < MAX_DIMENSIONS => {
                (Some(base), Key::Index(self.lowering.constant(index, At::now(instance))?))
            }
            _ => return self.lowering.refuse(target, format!("{} cannot be declared", self.lowering.quote(target))),
        };
        let owner = base.map_or(Ok(instance), |base| self.owner(base, instance, depth + 1))?;
        let member = match key {
            Key::Name(name) => syntax.symbols.text(name).to_owned(),
            Key::Index(index) => format!("[{index}]"),
        };
        Ok((owner, key, self.lowering.names.path(owner, &member)))
    }

    /// The instance `base`. Flattened models declare `a.b` without any `a`, which is then made.
    fn owner(&mut self, base: ExprId, instance: InstanceId, depth: usize) -> Result<InstanceId, Error> {
        if !matches!(self.lowering.syntax.expr(base), Expr::This) {
            let (owner, key, path) = self.place(base, instance, depth)?;
            let names = &mut *self.lowering.names;
            if !names.instance(owner).members.contains_key(&key) {
                let made = names.add_instance(path);
                names.bind(owner, key, Binding::Instance(made));
            }
        }
        self.lowering.instance(base, At::now(instance))
    }

    fn unreserved(&self, name: Symbol, id: ExprId) -> Result<Symbol, Error> {
        let text = self.lowering.syntax.symbols.text(name);
        if is_reserved(text) && !name.is_quoted() {
            return self.lowering.refuse(id, format!("`{text}` is a reserved word; as a name it needs quotes"));
        }
        Ok(name)
    }

    fn constant(&mut self, name: Symbol, id: ExprId) -> Result<(), Error> {
        self.lowering.names.constants.insert(self.unreserved(name, id)?);
        Ok(())
    }

    fn range(&mut self, id: ExprId, instance: InstanceId) -> Result<(i64, i64), Error> {
        let shape = self.lowering.evaluate(id, At::now(instance))?.shape;
        if let Shape::Set(members) = &shape
            && let [(_, Member::Range(low, high))] = members[..]
        {
            return Ok((low, high));
        }
        self.lowering.mistyped(id, "a range such as `0..7`", &shape)
    }

    fn cell_type(&mut self, written: &TypeSyntax, instance: InstanceId) -> Result<Type, Error> {
        match *written {
            TypeSyntax::Boolean => Ok(Type::Bool),
            TypeSyntax::Range(id) => self.range(id, instance).map(|(low, high)| Type::Range(low, high)),
            TypeSyntax::Word { width: id, signed } => {
                let width = self.lowering.constant(id, At::now(instance))?;
                Ok(Type::Word { width: self.lowering.width(width, id)?, signed })
            }
            TypeSyntax::Enumeration(ref values) => self.enumeration(values, instance),
        }
    }

    fn enumeration(&mut self, values: &[ExprId], instance: InstanceId) -> Result<Type, Error> {
        let mut domain = Domain::default();
        for &id in values {
            let value = match *self.lowering.syntax.expr(id) {
                Expr::Name(name) => self.constant(name, id).map(|()| Constant::Symbol(name))?,
                Expr::Number(_) | Expr::Minus(_) => Constant::Int(self.lowering.constant(id, At::now(instance))?),
                Expr::Bool(_) => return self.lowering.refuse(id, "an enumeration cannot hold this; use `boolean`"),
                _ => return self.lowering.refuse(id, "an enumeration holds only names and integers"),
            };
            if !domain.insert(value) {
                return self.lowering.refuse(id, format!("{} is twice in this enumeration", self.lowering.quote(id)));
            }
        }
        // Consecutive integers are a range, on which arithmetic needs no decoding.
        if let Constant::Int(low) = domain.values().iter().copied().min().expect("an enumeration has a value")
            && (low..low + values.len() as i64).all(|number| domain.code(Constant::Int(number)).is_some())
        {
            return Ok(Type::Range(low, low + values.len() as i64 - 1));
        }
        Ok(Type::Enum(Arc::new(domain)))
    }

    fn check_size(&self, target: ExprId, ranges: &[(i64, i64)], cell: &Type) -> Result<(), Error> {
        let cells = ranges.iter().fold(1usize, |cells, (low, high)| cells.saturating_mul((high - low + 1) as usize));
        let model = &*self.lowering.model;
        let excess = if cells.saturating_mul(cell.width()) > MAX_BITS.saturating_sub(model.bit_count()) {
            format!("{MAX_BITS} bits of variables")
        } else if cells.saturating_mul(ranges.len().max(1)) > MAX_ITEMS.saturating_sub(model.variables.len()) {
            format!("{MAX_ITEMS} variables")
        } else {
            return Ok(());
        };
        let name = self.lowering.quote(target);
        self.lowering.refuse(target, format!("with {name} the model is too large: the limit is {excess}"))
    }

    /// A variable, or with `ranges` an array of them.
    fn variables(&mut self, name: String, kind: Kind, ranges: &[(i64, i64)], cell: &Type) -> Binding {
        if let Some((&(low, high), inner)) = ranges.split_first() {
            let slot = |index| {
                let binding = self.variables(format!("{name}[{index}]"), kind, inner, cell);
                self.lowering.names.add_slot(binding)
            };
            return Binding::Array(low, (low..=high).map(slot).collect());
        }
        let variable = cell.declare(self.lowering.model, name.clone(), kind, false);
        let value = cell.decode(lits_of(self.lowering.model, variable, false));
        let signal = self.lowering.signal(name, &value);
        self.lowering.model.signals.push(signal);
        Binding::Variable(variable, cell.clone())
    }
}
