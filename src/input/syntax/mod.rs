//! The syntax of SMV, of `.kmtl` files and of formulas: text becomes a [`Syntax`] arena.

mod expression;
mod hints;
mod literal;
mod modal;
mod scan;
mod sections;
mod symbols;
mod tree;

use std::fmt;
use std::sync::Arc;

pub(super) use hints::{operators, respelling};
pub(super) use literal::REALS;
pub(super) use modal::{Branching, Epistemic, Knowledge, Modality, Path, Temporal, Timing};
use pest::iterators::Pairs;
pub(super) use scan::needs_cpp;
pub(crate) use symbols::spell;
pub(super) use symbols::{Symbol, Symbols, is_reserved};
pub(super) use tree::*;

use super::limits::MAX_LABEL;
use super::parse::{Language, take};
use crate::error::{Error, Location, Source};
use expression::Builder;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/expression.pest"]
#[grammar = "../grammar/smv.pest"]
struct Grammar;

#[derive(Clone, Debug)]
struct Node {
    expr: Expr,
    /// In bytes, without parentheses around the whole.
    span: (u32, u32),
    modality: Modality,
}

/// All expressions read so far, from any source.
#[derive(Clone, Debug, Default)]
pub(super) struct Syntax {
    nodes: Vec<Node>,
    /// Each source, with the number of nodes before it.
    sources: Vec<(usize, Arc<Source>)>,
    pub symbols: Symbols,
    /// The expressions that NuSMV 2.4 groups otherwise, as its `mod` binds less tightly than `+`. In ascending order.
    loose_remainders: Vec<ExprId>,
}

impl Syntax {
    pub fn read_file(&mut self, source: &Arc<Source>) -> Result<File, Error> {
        let (mut builder, parts) = self.begin(Rule::file, source)?;
        builder.file(parts)
    }

    pub fn read_expression(&mut self, source: &Arc<Source>) -> Result<ExprId, Error> {
        let (mut builder, mut parts) = self.begin(Rule::lone_expression, source)?;
        builder.expression(take(&mut parts))
    }

    /// Reads `NAME=EXPR,EXPR,...`.
    pub fn read_agent(&mut self, source: &Arc<Source>) -> Result<AgentDeclaration, Error> {
        let (mut builder, parts) = self.begin(Rule::lone_agent, source)?;
        builder.agent(parts)
    }

    fn begin<'a>(&'a mut self, rule: Rule, source: &'a Arc<Source>) -> Result<(Builder<'a>, Pairs<'a, Rule>), Error> {
        scan::check_nesting(source)?;
        let parts = Grammar::read(rule, source)?;
        self.add_source(source);
        Ok((Builder { syntax: self, source }, parts))
    }

    /// The expressions pushed from now on are written in `source`.
    pub fn add_source(&mut self, source: &Arc<Source>) {
        self.sources.push((self.nodes.len(), Arc::clone(source)));
    }

    pub fn push(&mut self, expr: Expr, span: (u32, u32)) -> ExprId {
        let below = |id: ExprId| self.modality(id);
        let modality = match expr {
            Expr::Branching(..) => Modality::Ctl,
            Expr::Temporal(_, left, right) => {
                left.into_iter().map(below).fold(below(right).max(Modality::Kmtl), Ord::max)
            }
            Expr::Knows(_, body) => below(body).max(Modality::Kmtl),
            Expr::Not(operand) => below(operand),
            Expr::Binary(Operator::Logic(_), left, right) => below(left).max(below(right)),
            _ => Modality::None,
        };
        if let Expr::Binary(Operator::Arithmetic(operator), left, right) = expr {
            let is_remainder =
                |id| matches!(self.expr(id), Expr::Binary(Operator::Arithmetic(Arithmetic::Remainder), ..));
            // An operand in parentheses does not reach to the end of the span.
            let is_bare = is_remainder(left) && self.span(left).0 == span.0
                || is_remainder(right) && self.span(right).1 == span.1;
            if is_bare && operator != Arithmetic::Remainder {
                self.loose_remainders.push(ExprId(self.nodes.len() as u32));
            }
        }
        self.nodes.push(Node { expr, span, modality });
        ExprId(self.nodes.len() as u32 - 1)
    }

    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.nodes[id.index()].expr
    }

    /// As written: the DEFINEs that it names are not looked into.
    pub fn modality(&self, id: ExprId) -> Modality {
        self.nodes[id.index()].modality
    }

    pub fn has_path_quantifier(&self) -> bool {
        self.nodes.iter().any(|node| node.modality == Modality::Ctl)
    }

    /// The first expression so far that NuSMV 2.4 groups in another way, because of a `mod`.
    pub fn first_loose_remainder(&self) -> Option<ExprId> {
        self.loose_remainders.first().copied()
    }

    /// Such an expression that is `id` or a part of it.
    pub fn loose_remainder_in(&self, id: ExprId) -> Option<ExprId> {
        let before = self.loose_remainders.partition_point(|inner| inner.index() <= id.index());
        let is_inside = |inner: &ExprId| {
            Arc::ptr_eq(self.source(*inner), self.source(id)) && self.span(*inner).0 >= self.span(id).0
        };
        self.loose_remainders[..before].last().copied().filter(is_inside)
    }

    /// What to say about such an expression.
    pub fn remainder_advice(&self, id: ExprId) -> String {
        let (at, text) = (self.location(id), self.excerpt(id, MAX_LABEL));
        format!("{at}: `mod` binds like `*` in `{text}`, but up to NuSMV 2.4 less tightly than `+`; add parentheses")
    }

    pub fn span(&self, id: ExprId) -> (u32, u32) {
        self.nodes[id.index()].span
    }

    fn source(&self, id: ExprId) -> &Arc<Source> {
        &self.sources[self.sources.partition_point(|source| source.0 <= id.index()) - 1].1
    }

    pub fn location(&self, id: ExprId) -> Location {
        self.source(id).at(self.span(id).0 as usize)
    }

    pub fn error(&self, id: ExprId, message: impl fmt::Display) -> Error {
        Error::at(self.location(id), message)
    }

    /// The expression exactly as written.
    pub fn verbatim(&self, id: ExprId) -> &str {
        let (start, end) = self.span(id);
        &self.source(id).text[start as usize..end as usize]
    }

    /// The expression on one line, without comments.
    pub fn text(&self, id: ExprId) -> String {
        scan::one_line(self.verbatim(id), usize::MAX)
    }

    /// Like [`Syntax::text`], but cut off after about `length` bytes.
    pub fn excerpt(&self, id: ExprId, length: usize) -> String {
        scan::one_line(self.verbatim(id), length)
    }

    pub fn name(&self, name: Name) -> &str {
        self.symbols.text(name.symbol)
    }
}

impl Language<Rule> for Grammar {
    fn advise(before: &str, rest: &str) -> Option<(usize, String)> {
        hints::advise(before, rest)
    }

    fn describe(rule: Rule) -> &'static str {
        match rule {
            Rule::expression | Rule::number | Rule::set | Rule::array | Rule::case | Rule::quantified => {
                "an expression"
            }
            Rule::name | Rule::target | Rule::variable | Rule::define | Rule::assignment => "a name",
            Rule::operator => "an operator",
            Rule::close_paren => "`)`",
            Rule::close_bracket => "`]`",
            Rule::close_brace => "`}`",
            Rule::colon => "`:`",
            Rule::semicolon => "`;`",
            Rule::comma => "`,`",
            Rule::becomes => "`:=`",
            Rule::equals => "`=`",
            Rule::esac => "`esac`",
            Rule::of_keyword => "`of`",
            Rule::observes_keyword => "`OBSERVES`",
            Rule::bound => "a bound",
            Rule::steps => "a range such as `0..3`",
            Rule::module_keyword | Rule::module => "a keyword such as `MODULE`, `VAR` or `KMTLSPEC`",
            _ => "",
        }
    }
}
