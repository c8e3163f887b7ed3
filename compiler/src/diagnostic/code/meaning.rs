//! The codes of what a script means: names, types and limits.

codes! {
    /// A name is no local, property, verb, function, definition or defname.
    UnknownName "E0201" "unknown-name" r#"
[DEFNAME prices]
price_bread = 6;

[FUNCTION main]
print(price_braed);
"#

    /// The name after a dot is nothing that the left side has.
    UnknownMember "E0202" "unknown-member" r#"
[FUNCTION greet]
SRC.sysmesage("Hello");
"#

    /// A `LOCAL` is read, but nothing in its function assigns it.
    UnassignedLocal "E0203" "unassigned-local" r#"
[FUNCTION main]
LOCAL.total = 3;
print(LOCAL.total + LOCAL.totl);
"#

    /// Two functions, definitions, triggers or parameters have one name.
    DuplicateName "E0204" "duplicate-name" r#"
[FUNCTION greet]
print("Hello");

[FUNCTION greet]
print("Hail");
"#

    /// The left side of an assignment is not a place that can be changed.
    NotAssignable "E0205" "not-assignable" r#"
[DEFNAME prices]
price_bread = 6;

[FUNCTION main]
price_bread = 7;
"#

    /// Something that is not a function is called.
    NotCallable "E0206" "not-callable" r#"
[DEFNAME prices]
price_bread = 6;

[FUNCTION main]
print(price_bread(2));
"#

    /// A built-in function or a verb gets too few or too many arguments.
    ArgumentCount "E0207" "argument-count" r#"
[FUNCTION main]
print(sqrt(4, 9));
"#

    /// The operator has no meaning for these types.
    RefusedOperator "E0208" "refused-operator" r#"
[FUNCTION main]
print("two" * "three");
"#

    /// A value cannot have the type that its place needs.
    TypeMismatch "E0209" "type-mismatch" r#"
[FUNCTION main]
int count = "three";
print(count);
"#

    /// Only strings, vectors, tables and byte arrays have entries to index.
    NotIndexable "E0210" "not-indexable" r#"
[FUNCTION main]
local count = 3;
print(count[0]);
"#

    /// `for ... in` is given something that has no entries.
    NotIterable "E0211" "not-iterable" r#"
[FUNCTION main]
for (n in 10) { print(n); }
"#

    /// `break` or `continue` is not inside a loop.
    OutsideLoop "E0212" "outside-loop" r#"
[FUNCTION main]
break;
"#

    /// A defname depends on itself, or a definition inherits from itself.
    Cycle "E0213" "cycle" r#"
[DEFNAME sizes]
small = large / 2;
large = small * 2;
"#

    /// A value must be known when compiling, and this one is known only when running.
    NotConstant "E0214" "not-constant" r#"
[ITEMDEF i_bread]
name = VAR.bread_name;
"#

    /// `inherit` or `::` names a definition that does not exist or is not inherited.
    UnknownBase "E0215" "unknown-base" r#"
[EVENTS e_polite]
function greet() { print("Good day"); }

[EVENTS e_guard]
inherit e_poilte;
"#

    /// `::` calls a method that no inherited definition has.
    NoInheritedMethod "E0216" "no-inherited-method" r#"
[EVENTS e_guard]
function greet() { ::greet(); }
"#

    /// A definition sets a key that its kind does not have.
    UnknownKey "E0217" "unknown-key" r#"
[ITEMDEF i_bread]
nmae = "bread loaf";
"#

    /// A block holds something that belongs in another kind of block.
    MisplacedMember "E0218" "misplaced-member" r#"
[ITEMDEF i_bread]
ON_BUTTON(1) { print("pressed"); }
"#

    /// A function or a constant is beyond what a program can hold.
    TooLarge "E0219" "too-large" ""

    /// `==` between a string and an integer compares the string's length. Write `lengthOf(s) == n`
    /// for that, or `toInt(s) == n` to compare the number that the string spells.
    LengthEquality "W0201" "length-equality" r#"
[FUNCTION main]
local answer = "42";
print(answer == 42);
"#

    /// Ordering two strings compares their lengths. Use `lengthOf` for that, or `compare(a, b)`
    /// for dictionary order.
    LengthOrdering "W0202" "length-ordering" r#"
[FUNCTION main]
local fruit = "apple";
print(fruit < "pear");
"#

    /// A comparison binds tighter than `&`, `^` and `|`, so `a & b == c` is `a & (b == c)`. Add
    /// the brackets that you mean.
    BitwisePrecedence "W0203" "bitwise-precedence" r#"
[FUNCTION main]
local bits = 6;
print(bits & 2 == 2);
"#

    /// A defname is stated twice with different values. The later one wins.
    RedefinedDefname "W0204" "redefined-defname" r#"
[DEFNAME prices]
price_bread = 6;
price_bread = 7;
"#

    /// A local is given a value that nothing reads.
    UnusedLocal "W0205" "unused-local" r#"
[FUNCTION main]
local total = 3;
"#

    /// A statement follows a `return`, `break` or `continue`, so it never runs.
    UnreachableCode "W0206" "unreachable-code" r#"
[FUNCTION main]
return;
print("done");
"#

    /// The game fires no trigger of this name.
    UnknownTrigger "W0207" "unknown-trigger" r#"
[ITEMDEF i_bread]
ON @DClik { return 1; }
"#

    /// A script function gets fewer or more arguments than it has parameters.
    ArgumentMismatch "W0208" "argument-mismatch" r#"
[FUNCTION double(n)]
return n * 2;

[FUNCTION main]
print(double(1, 2));
"#

    /// A statement works out a value and drops it, as when `==` is written for `=`.
    NoEffect "W0209" "no-effect" r#"
[FUNCTION main]
local total = 3;
total == 4;
"#

    /// A bare name means a property or a verb of `SELF` before it means the script's own function
    /// or defname. Write `SELF.name` or `DEF.name`, or rename your own.
    HiddenName "W0210" "hidden-name" r#"
[DEFNAME bread]
weight = 2;

[FUNCTION load]
return weight * 10;
"#
}
