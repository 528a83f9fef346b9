//! CTL formulas, in terms of `EX`, `EU` and `EG`.

use super::{InstanceId, Lowering, Reach};
use crate::error::Error;
use crate::input::limits::{MAX_CTL_DEPTH, MAX_CTL_SIZE};
use crate::input::syntax::{Branching, Connective, Expr, ExprId, Path};
use crate::logic::Ctl;
use crate::model::Lit;

/// A formula with its measures. Rewriting copies operands, so these can grow fast.
#[derive(Clone)]
struct Tree {
    ctl: Ctl,
    size: usize,
    depth: usize,
}

impl Tree {
    fn atom(lit: Lit) -> Tree {
        Tree { ctl: Ctl::Atom(lit), size: 1, depth: 1 }
    }

    fn under(self, operator: fn(Box<Ctl>) -> Ctl) -> Tree {
        Tree { ctl: operator(Box::new(self.ctl)), size: self.size + 1, depth: self.depth + 1 }
    }

    fn join(self, other: Tree, operator: fn(Box<Ctl>, Box<Ctl>) -> Ctl) -> Tree {
        let (size, depth) = (self.size + other.size + 1, self.depth.max(other.depth) + 1);
        Tree { ctl: operator(Box::new(self.ctl), Box::new(other.ctl)), size, depth }
    }

    fn not(self) -> Tree {
        match self.ctl {
            Ctl::Atom(lit) => Tree::atom(!lit),
            Ctl::Not(inner) => Tree { ctl: *inner, size: self.size - 1, depth: self.depth - 1 },
            _ => self.under(Ctl::Not),
        }
    }

    fn and(self, other: Tree) -> Tree {
        match self.ctl {
            Ctl::Atom(Lit::TRUE) => other,
            Ctl::And(mut parts) => {
                parts.push(other.ctl);
                Tree { ctl: Ctl::And(parts), size: self.size + other.size, depth: self.depth.max(other.depth + 1) }
            }
            _ => self.join(other, |f, g| Ctl::And(vec![*f, *g])),
        }
    }

    fn or(self, other: Tree) -> Tree {
        self.not().and(other.not()).not()
    }

    fn next(self, universal: bool) -> Tree {
        if universal { self.not().under(Ctl::Ex).not() } else { self.under(Ctl::Ex) }
    }
}

impl Lowering<'_> {
    pub(super) fn ctl(&mut self, id: ExprId, instance: InstanceId) -> Result<Ctl, Error> {
        Ok(self.tree(id, instance, 0)?.ctl)
    }

    fn tree(&mut self, id: ExprId, instance: InstanceId, depth: usize) -> Result<Tree, Error> {
        if !self.syntax.is_temporal(id) {
            return Ok(Tree::atom(self.condition(id, instance, Reach::State, "a CTL property")?));
        }
        self.check_measures(0, depth, id)?;
        let tree = match *self.syntax.expr(id) {
            Expr::Not(operand) => self.tree(operand, instance, depth + 1)?.not(),
            Expr::Binary(..) => {
                let (first, rest) = self.connectives(id);
                let mut f = self.tree(first, instance, depth + 1)?;
                for (connective, right) in rest {
                    let g = self.tree(right, instance, depth + 1)?;
                    f = match connective {
                        Connective::And => f.and(g),
                        Connective::Or => f.or(g),
                        Connective::Xor => f.join(g, Ctl::Xor),
                        Connective::Iff => f.join(g, Ctl::Xor).not(),
                        Connective::Implies => f.not().or(g),
                    };
                    self.check_measures(f.size, f.depth, id)?;
                }
                f
            }
            Expr::Branching(ref operator, left, right) => {
                let left = left.map(|left| self.tree(left, instance, depth + 1)).transpose()?;
                let right = self.tree(right, instance, depth + 1)?;
                self.quantified(id, **operator, left, right)?
            }
            _ => return self.refuse(id, "a CTL property cannot have linear-time or knowledge operators"),
        };
        self.check_measures(tree.size, tree.depth, id)?;
        Ok(tree)
    }

    fn quantified(&self, id: ExprId, operator: Branching, left: Option<Tree>, g: Tree) -> Result<Tree, Error> {
        let Branching { universal, path, steps } = operator;
        let anything = || Tree::atom(Lit::TRUE);
        if let Some((first, last)) = steps {
            let (f, mut tree) = (left.unwrap_or_else(anything), g.clone());
            for step in (0..last).rev() {
                tree = f.clone().and(tree.next(universal));
                if step >= first {
                    tree = if path == Path::Globally { g.clone().and(tree) } else { g.clone().or(tree) };
                }
                self.check_measures(tree.size, tree.depth, id)?;
            }
            return Ok(tree);
        }
        Ok(match (path, universal, left) {
            (Path::Next, ..) => g.next(universal),
            (Path::Globally, false, _) => g.under(Ctl::Eg),
            (Path::Globally, true, _) => anything().join(g.not(), Ctl::Eu).not(),
            (Path::Until, false, f) => f.unwrap_or_else(anything).join(g, Ctl::Eu),
            (Path::Until, true, None) => g.not().under(Ctl::Eg).not(),
            (Path::Until, true, Some(f)) => {
                let unmet = g.not();
                let broken = unmet.clone().join(f.not().and(unmet.clone()), Ctl::Eu);
                broken.or(unmet.under(Ctl::Eg)).not()
            }
        })
    }

    fn check_measures(&self, size: usize, depth: usize, id: ExprId) -> Result<(), Error> {
        if size > MAX_CTL_SIZE || depth > MAX_CTL_DEPTH {
            let limits = format!("the limits are {MAX_CTL_DEPTH} levels and {MAX_CTL_SIZE} operators");
            return self.refuse(id, format!("this CTL formula is too large once unfolded: {limits}"));
        }
        Ok(())
    }
}
