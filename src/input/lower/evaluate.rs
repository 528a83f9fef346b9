//! The recursion over expressions.

use super::{At, Lowering, Shape, SlotId, Value};
use crate::budget;
use crate::error::Error;
use crate::input::blast::{Int, Scalar, Word};
use crate::input::limits::{MAX_EVALUATIONS, MAX_GATES};
use crate::input::syntax::{Expr, ExprId, Symbol};
use crate::model::Lit;

impl Lowering<'_> {
    pub fn evaluate(&mut self, id: ExprId, at: At) -> Result<Value, Error> {
        self.depth += 1;
        self.check_limits(id)?;
        // Each kind has a function of its own, so that this frame, which deep expressions stack up, stays small.
        let value = match *self.syntax.expr(id) {
            Expr::Name(name) => self.name(name, id, at),
            Expr::Binary(..) => self.chain(id, at),
            Expr::Not(operand) | Expr::Minus(operand) => self.unary(id, operand, at),
            Expr::Case(_) | Expr::Conditional(..) => self.case(id, at),
            Expr::Field(..) | Expr::Index(..) => self.part(id, at),
            Expr::Slice(word, high, low) => self.slice(word, high, low, at),
            Expr::Call(function, ref arguments) => self.call(function, arguments, at),
            Expr::Set(ref members) => self.set(members, at),
            Expr::Array(ref cells) => self.array(id, cells, at),
            _ => self.leaf(id, at),
        };
        self.depth -= 1;
        value
    }

    pub fn check_limits(&mut self, id: ExprId) -> Result<(), Error> {
        self.evaluations += 1;
        budget::spend(1);
        if self.depth > self.max_depth {
            self.refuse(
                id,
                format!("nested too deeply: the limit is {} levels, counted through DEFINEs", self.max_depth),
            )
        } else if self.evaluations > MAX_EVALUATIONS {
            self.refuse(id, format!("the model is too large: the limit is {MAX_EVALUATIONS} subexpressions"))
        } else if self.model.circuit.size() > MAX_GATES {
            self.refuse(id, format!("the model is too large: the limit is {MAX_GATES} gates"))
        } else {
            Ok(())
        }
    }

    fn leaf(&mut self, id: ExprId, at: At) -> Result<Value, Error> {
        Ok(match *self.syntax.expr(id) {
            Expr::Bool(value) => Scalar::Bool(Lit::constant(value)).into(),
            Expr::Number(value) if value <= i64::from(i32::MAX) => Scalar::Int(Int::constant(value)).into(),
            Expr::Number(_) => return self.refuse(id, format!("this integer is too large: the limit is {}", i32::MAX)),
            Expr::Word { ref bits, signed } => {
                Scalar::Word(Word { bits: bits.iter().copied().map(Lit::constant).collect(), signed }).into()
            }
            Expr::WordIndices { width, signed } => self.word_indices(width, signed, at)?,
            Expr::ArrayType(_) => {
                return self.refuse(id, "a type may stand only as the first argument of `CONSTARRAY`");
            }
            Expr::This => Shape::Instance(at.instance).into(),
            _ => {
                let rule = "they belong in a temporal property, under nothing but each other and Boolean connectives";
                return self.refuse(id, format!("a temporal or knowledge operator is not allowed here: {rule}"));
            }
        })
    }

    /// Goes through `a op b op c ...` from the left, without recursion.
    fn chain(&mut self, mut id: ExprId, at: At) -> Result<Value, Error> {
        let mut steps = Vec::new();
        let mut value = loop {
            let Expr::Binary(operator, left, right) = *self.syntax.expr(id) else { break self.evaluate(id, at)? };
            if let Some(test) = self.state_test(operator, left, right, at)? {
                break test;
            }
            steps.push((id, operator, left, right));
            id = left;
        };
        while let Some((id, operator, left, right)) = steps.pop() {
            let operand = self.evaluate(right, at)?;
            value = self.binary(id, operator, (value, left), (operand, right))?;
        }
        Ok(value)
    }

    /// In an automaton, `a.b` and `a[0]` are plain names, and so is `1` where it stands alone.
    pub(super) fn flat_name(&self, id: ExprId) -> Option<SlotId> {
        let text = Some(self.syntax.verbatim(id)).filter(|text| self.names.flat && text.len() < 1000)?;
        if !matches!(self.syntax.expr(id), Expr::Field(..) | Expr::Index(..) | Expr::Number(_)) {
            return None;
        }
        self.names.member(At::MAIN.instance, self.syntax.symbols.find(text)?)
    }

    /// An enumeration may have a constant such as `door.open`.
    fn dotted_constant(&self, id: ExprId) -> Option<Symbol> {
        let text = Some(self.syntax.verbatim(id)).filter(|text| text.len() < 1000)?;
        self.syntax.symbols.find(text).filter(|name| self.names.constants.contains(name))
    }

    fn part(&mut self, id: ExprId, at: At) -> Result<Value, Error> {
        if let Some(constant) = self.dotted_constant(id) {
            if self.slot_named(id, at.instance).is_some() {
                return self.ambiguous(id);
            }
            return Ok(Scalar::Symbol(constant).into());
        }
        let slot = match (self.flat_name(id), self.syntax.expr(id)) {
            (Some(slot), _) => slot,
            (None, &Expr::Field(base, name)) => self.field(base, name.symbol, name.at, at)?,
            (None, &Expr::Index(base, index)) => return self.cell(id, base, index, at),
            _ => unreachable!("only fields and indices are parts"),
        };
        self.read(slot, id, at.next)
    }

    pub fn scalar<'v>(&self, value: &'v Value, id: ExprId) -> Result<&'v Scalar, Error> {
        match &value.shape {
            Shape::Scalar(scalar) => Ok(scalar),
            other => self.mistyped(id, "a single value", other),
        }
    }

    pub(super) fn word<'v>(&self, value: &'v Value, id: ExprId) -> Result<&'v Word, Error> {
        match &value.shape {
            Shape::Scalar(Scalar::Word(word)) => Ok(word),
            other => self.mistyped(id, "a word", other),
        }
    }

    pub(super) fn word_to_int(&mut self, word: &Word, id: ExprId) -> Result<Int, Error> {
        if word.bits.len() > 31 + usize::from(word.signed) {
            return self.refuse(id, "this word is too wide for an integer: the limit is 31 bits, or 32 if signed");
        }
        Ok(word.to_int(self.circuit()))
    }

    /// An integer that does not depend on any variable.
    pub fn constant(&mut self, id: ExprId, at: At) -> Result<i64, Error> {
        let value = self.evaluate(id, at)?;
        self.fixed(&value, id)
    }

    pub(super) fn fixed(&mut self, value: &Value, id: ExprId) -> Result<i64, Error> {
        self.forbid_faults(&value.faults)?;
        let int = match self.scalar(value, id)? {
            Scalar::Word(word) => self.word_to_int(word, id)?,
            _ => self.int(value, id)?,
        };
        int.as_constant().map_or_else(|| self.refuse(id, format!("{} must be a constant", self.quote(id))), Ok)
    }
}
