//! Finding functions and methods, first among those that have been found before.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::Emitter;
use super::knowledge::Effect;
use super::stops::Often;
use crate::bytecode::Reg;
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::Tag;

impl Emitter<'_, '_, '_> {
    /// For a function value, the receiver is its own name.
    pub(super) fn find(&mut self, dst: Reg, receiver: Reg, name: Reg) {
        let (site, (done, [function])) = (self.node().address, self.meeting());
        let [receiver, name] = [receiver, name].map(|reg| self.words(reg));
        // An object's key is its definition, and a long string's its hash. Only Rust can find those.
        let is_own_key = |head: u64| [Tag::ShortStr as u8, Tag::Function as u8].contains(&(head as u8));
        for target in
            self.shared.linkage.profile.targets(site).into_iter().filter(|target| is_own_key(target.receiver[0]))
        {
            let [known_receiver, known_name] = [target.receiver, target.name].map(|words| self.constant(words));
            let same = [self.same_words(receiver, known_receiver), self.same_words(name, known_name)];
            let (is_known, block) = (self.b.ins().band(same[0], same[1]), self.b.create_block());
            self.divert(is_known, block, |this| {
                let function = this.number(target.function);
                this.goto(done, &[function]);
            });
        }
        let site = self.number(site);
        let found = self.ask(
            Effect::None,
            runtime::find as *const (),
            &[site, receiver.head, receiver.tail, name.head, name.tail],
        );
        self.goto(done, &[found.tail]);
        self.open(done);
        self.set_int(dst, function);
    }

    /// A method that is not there gives null.
    pub(super) fn call_found(&mut self, dst: Reg, function: Reg) {
        let (function, done, missing) = (self.int(function), self.b.create_block(), self.b.create_block());
        let is_missing = self.is(function, IntCC::SignedLessThan, 0);
        self.divert(is_missing, missing, |this| {
            this.load_words(dst, crate::Value::NULL.words());
            this.goto(done, &[]);
        });
        self.general(Often::Usually);
        self.goto(done, &[]);
        self.open(done);
        self.settle();
    }

    pub(super) fn receive(&mut self, src: Reg) {
        let words = self.words(src);
        if words.tags.overlaps(TagSet::OBJECT) {
            let (is_object, block) = (self.has_tag(words, TagSet::OBJECT), self.b.create_block());
            self.when(is_object, block, |this| this.set_ambient(crate::bytecode::SELF_SLOT, src));
        }
    }
}
