//! Finding functions and methods, first among those that have been found before.

use cranelift_codegen::ir::condcodes::IntCC;

use super::Emitter;
use super::knowledge::Effect;
use super::registers::Words;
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
        let mut targets = self.shared.linkage.profile.targets(site);
        // An object's key is its definition, which only Rust can find.
        targets.retain(|target| target.receiver[0] != Tag::Object as u64);
        targets.sort_by_key(|target| target.receiver);
        let unknown = self.b.create_block();
        for of_one in targets.chunk_by(|one, other| one.receiver == other.receiver) {
            self.on_words(receiver, of_one[0].receiver, |this| {
                for target in of_one {
                    this.on_words(name, target.name, |this| {
                        let function = this.number(target.function);
                        this.goto(done, &[function]);
                    });
                }
                this.goto(unknown, &[]);
            });
        }
        self.goto(unknown, &[]);
        self.open(unknown);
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

    /// Emits something for when a value has these very words. It must end its block.
    fn on_words(&mut self, words: Words, wanted: [u64; 2], inside: impl FnOnce(&mut Self)) {
        let other = self.b.create_block();
        for (word, wanted) in [words.head, words.tail].into_iter().zip(wanted) {
            let is_same = self.is(word, IntCC::Equal, wanted as i64);
            self.require(is_same, other);
        }
        inside(self);
        self.open(other);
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
