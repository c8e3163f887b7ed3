//! Small collections that are never made.
//!
//! `return x, y` gives a vector that its caller only takes apart. While a literal of plain values is just
//! passed on and read at constant keys, its register stays null and its entries go in registers of their own,
//! the *fields*. An exit makes it after all.
//!
//! A few ints can even leave a function that is not in line: they are returned *loose*, in the machine's registers.
//! A call of such a function then counts as a literal.
//!
//! Every small literal starts out unmade. One that *escapes*, by any other use, is made in the next analysis.

use std::cell::{Cell, RefCell};

use super::{Analysis, Facts, Step};
use crate::bytecode::{Class, Function, Instr, Operand, Reg};
use crate::jit::Boldness;
use crate::jit::fact::{Fact, Literals, TagSet};
use crate::jit::liveness::Liveness;
use crate::jit::unit::{Node, Role, Unit};
use crate::limits::BYTES_PER_STEP;

pub(in crate::jit) const MOST_ENTRIES: usize = 6;
/// Each one makes the facts of every block longer.
const MOST_FIELDS: usize = 192;

/// The words of each entry's key.
pub(in crate::jit) type Shape = Vec<[u64; 2]>;

#[derive(Default)]
pub(in crate::jit) struct Unmade {
    /// The node of each of the [`Literals`].
    nodes: Vec<usize>,
    shapes: RefCell<Vec<Shape>>,
    escaped: Cell<Literals>,
    /// The first field of each register that may come to hold one.
    fields: Vec<Option<Reg>>,
    width: usize,
    /// How many ints the unit itself may return loose.
    loose: usize,
}

/// What a node does instead of its usual work.
#[derive(Clone, Copy)]
pub(in crate::jit) enum Shortcut {
    /// Puts a literal's entries in the fields of its result, and charges the steps that making it would.
    Spread {
        dst: Reg,
        steps: usize,
    },
    /// Makes a call, and puts the ints that it returns in the fields of its result.
    Catch,
    Read {
        dst: Reg,
        field: Reg,
    },
}

impl Unmade {
    /// Finds the literals, and adds the fields to the unit.
    pub(in crate::jit) fn of(unit: &mut Unit<'_>, loose: usize) -> Self {
        let size = |node: usize| entries(unit, &unit.nodes[node]).len() + caught(unit, &unit.nodes[node]);
        let is_small = |node: &usize| (1..=MOST_ENTRIES).contains(&size(*node));
        let nodes: Vec<_> = (0..unit.nodes.len()).filter(is_small).take(Literals::MOST).collect();
        let width = nodes.iter().copied().map(size).max().unwrap_or(0);
        let mut holders: Vec<_> = nodes.iter().filter_map(|node| unit.nodes[*node].instr.result()).collect();
        let (all_passes, mut next): (Vec<_>, _) = (unit.nodes.iter().flat_map(|node| passes(unit, node)).collect(), 0);
        let mut fields = vec![None; unit.registers.len()];
        while let Some(&holder) = holders.get(next).filter(|_| unit.registers.len() - fields.len() < MOST_FIELDS) {
            if unit.class(holder) == Class::Value && fields[holder.index()].is_none() {
                fields[holder.index()] = Some(Reg(unit.registers.len() as u16));
                (0..width).for_each(|_| _ = unit.add_register(0, Role::Field));
                holders.extend(all_passes.iter().filter(|(from, _)| *from == holder).map(|(_, to)| to));
            }
            next += 1;
        }
        Self {
            shapes: RefCell::new(vec![Shape::new(); nodes.len()]),
            nodes,
            escaped: Cell::default(),
            fields,
            width,
            loose,
        }
    }

    pub(in crate::jit) fn fields(&self, holder: Reg) -> impl Iterator<Item = Reg> + use<> {
        let (first, width) = (self.fields[holder.index()], self.width as u16);
        first.into_iter().flat_map(move |first| (first.0..first.0 + width).map(Reg))
    }

    /// The shape of an unmade collection, if that is the same on every path.
    pub(in crate::jit) fn shape(&self, literals: Literals) -> Option<Shape> {
        let shapes = self.shapes.borrow();
        let first = &shapes[literals.iter().next().filter(|_| !literals.may_be_made())?];
        literals.iter().all(|literal| shapes[literal] == *first).then(|| first.clone())
    }

    pub(super) fn escaped(&self) -> Literals {
        self.escaped.get()
    }

    fn escape(&self, literals: Literals) {
        self.escaped.update(|escaped| escaped.union(literals));
    }
}

/// How many ints a function's native code may return loose: as many as in its first `return a, b`.
pub(in crate::jit) fn loose_results(function: &Function) -> usize {
    let count = function.code.array_windows().find_map(|pair| match *pair {
        [Instr::Collect { dst, entries }, Instr::Return { src }] if dst == src => Some(entries.len as usize),
        _ => None,
    });
    count.filter(|count| (2..=3).contains(count) && function.result == Class::Value).unwrap_or(0)
}

/// How many loose ints a node is likely to be given, if it is a call.
fn caught(unit: &Unit<'_>, node: &Node) -> usize {
    match node.instr {
        Instr::Call { function, .. }
            if node.enters.is_none() && node.seen == TagSet::VEC_INT && !node.is_distrusted =>
        {
            loose_results(&unit.code.functions[function.index()])
        }
        _ => 0,
    }
}

fn list_shape(len: usize) -> Shape {
    (0..len as i64).map(|key| crate::Value::from(key).words()).collect()
}

/// The values in a node's literal, if it is a list or a record.
pub(in crate::jit) fn entries(unit: &Unit<'_>, node: &Node) -> Vec<Operand> {
    match node.instr {
        Instr::Collect { entries, .. } => unit.operands(entries).collect(),
        Instr::NewTable { pairs, operands, .. } if operands.len == 2 * u32::from(pairs) => {
            unit.operands(operands).skip(1).step_by(2).collect()
        }
        _ => Vec::new(),
    }
}

/// From and to which registers a node passes values as they are.
pub(in crate::jit) fn passes(unit: &Unit<'_>, node: &Node) -> Vec<(Reg, Reg)> {
    match (node.instr, node.enters) {
        (Instr::Copy { dst, src } | Instr::Take { dst, src }, _) => vec![(src, dst)],
        (Instr::Return { src }, _) => Vec::from_iter(unit.result_of(node).map(|dst| (src, dst))),
        (Instr::Call { arguments, .. }, Some(callee)) => {
            unit.operands(arguments).map(|argument| argument.reg).zip(unit.registers_of(callee)).collect()
        }
        _ => Vec::new(),
    }
}

impl Analysis<'_> {
    /// The step of a node that spreads a literal or reads a field. For any other, it sees to the fields alone.
    pub(super) fn shortcut_step(&self, index: usize, facts: &mut Facts) -> Option<Step> {
        let (node, unmade) = (&self.unit.nodes[index], self.unmade);
        if unmade.escaped().count() == unmade.nodes.len() {
            return None;
        }
        if let Some((dst, field)) = self.field_read(node, facts) {
            let step = self.give(node, facts, dst, facts[field]);
            return Some(Step { shortcut: Some(Shortcut::Read { dst, field }), ..step });
        }
        let passes = passes(self.unit, node);
        for reg in self.unit.touched(node).read {
            let literals = facts[reg].unmade;
            let onward = || passes.iter().filter(|(from, _)| *from == reg).map(|(_, to)| *to);
            let is_passed = || onward().count() > 0 && onward().all(|to| unmade.fields[to.index()].is_some());
            if literals == Literals::NONE || self.returns_loose(node, facts) {
                continue;
            } else if is_passed() && unmade.shape(literals).is_some() {
                let pairs = onward().flat_map(|to| unmade.fields(reg).zip(unmade.fields(to)));
                pairs.for_each(|(from, to)| facts[to] = facts[from]);
            } else {
                unmade.escape(literals);
                facts[reg] = Fact::ANY;
            }
        }
        let literal = unmade.nodes.iter().position(|literal| *literal == index)?;
        let step = match node.instr {
            _ if unmade.escaped().iter().any(|escaped| escaped == literal) => None,
            Instr::Call { .. } => self.catch(node, literal, facts),
            _ => self.spread(node, literal, facts),
        };
        step.or_else(|| {
            unmade.escape(Literals::only(literal));
            None
        })
    }

    /// Has those escape that only some paths leave unmade in a register that is still needed.
    pub(super) fn check_meetings(&self, known: &[Option<Facts>], liveness: &Liveness) {
        for (node, facts) in known.iter().enumerate().filter_map(|(node, facts)| Some((node, facts.as_ref()?))) {
            let needed = self
                .unit
                .all_registers()
                .filter(|reg| facts[*reg].unmade != Literals::NONE && liveness.is_live(node, *reg));
            let torn = needed.map(|reg| facts[reg].unmade).filter(|literals| self.unmade.shape(*literals).is_none());
            torn.for_each(|literals| self.unmade.escape(literals));
        }
    }

    fn returns_loose(&self, node: &Node, facts: &Facts) -> bool {
        let (Instr::Return { src }, 0, count) = (node.instr, node.activation, self.unmade.loose) else { return false };
        self.unmade.shape(facts[src].unmade) == Some(list_shape(count))
            && self.unmade.fields(src).take(count).all(|field| facts[field].tags == TagSet::INT)
    }

    fn catch(&self, node: &Node, literal: usize, facts: &mut Facts) -> Option<Step> {
        let dst = node
            .instr
            .result()
            .filter(|dst| self.boldness > Boldness::Sure && self.unmade.fields[dst.index()].is_some())?;
        self.unit.touched(node).moved.into_iter().for_each(|reg| facts[reg] = facts[reg].join(Fact::NULL));
        self.unmade.shapes.borrow_mut()[literal] = list_shape(caught(self.unit, node));
        self.unmade.fields(dst).for_each(|field| facts[field] = Fact::of(TagSet::INT));
        facts[dst] = Fact { unmade: Literals::only(literal), ..Fact::NULL };
        Some(Step { goes_on: true, shortcut: Some(Shortcut::Catch), ..Step::default() })
    }

    fn field_read(&self, node: &Node, facts: &Facts) -> Option<(Reg, Reg)> {
        let (Instr::Index { dst, base, key } | Instr::IndexVecInt { dst, base, index: key }) = node.instr else {
            return None;
        };
        let shape = self.unmade.shape(facts[base].unmade)?;
        let key = match (facts[key].constant, facts[key].tags) {
            (Some(constant), _) => self.constants[constant].words,
            (None, TagSet::INT) => crate::Value::from(facts[key].bits.only()?).words(),
            _ => return None,
        };
        Some((dst, self.unmade.fields(base).nth(shape.iter().position(|own| *own == key)?)?))
    }

    fn spread(&self, node: &Node, literal: usize, facts: &mut Facts) -> Option<Step> {
        let (dst, entries) = (node.instr.result()?, entries(self.unit, node));
        let tags = entries.iter().fold(TagSet::NONE, |all, entry| all | facts[entry.reg].tags);
        let bytes = entries.len() * size_of::<crate::Value>();
        let (shape, bytes) = match node.instr {
            Instr::NewTable { operands, .. } => {
                (self.names(facts, self.unit.operands(operands).step_by(2))?, 2 * bytes)
            }
            // Ints take half the room, so the steps for a longer list depend on what it holds.
            _ if tags != TagSet::INT && bytes >= BYTES_PER_STEP => return None,
            _ => (list_shape(entries.len()), 0),
        };
        if tags.overlaps(TagSet::OWNING) || self.unmade.fields[dst.index()].is_none() {
            return None;
        }
        self.unmade.shapes.borrow_mut()[literal] = shape;
        self.unmade.fields(dst).zip(entries).for_each(|(field, entry)| facts[field] = facts[entry.reg]);
        facts[dst] = Fact { unmade: Literals::only(literal), ..Fact::NULL };
        let shortcut = Some(Shortcut::Spread { dst, steps: bytes / BYTES_PER_STEP });
        Some(Step { goes_on: true, shortcut, ..Step::default() })
    }
}
