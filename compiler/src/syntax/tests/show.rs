//! Trees as text, with every grouping made visible.

use crate::syntax::ast::*;

fn all<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn maybe<T>(item: Option<T>, show: impl Fn(T) -> String) -> String {
    item.map(show).unwrap_or_default()
}

pub(super) fn block(block: &Block) -> String {
    let body = match &block.body {
        Body::Resources => String::new(),
        Body::Defnames(settings) => all(settings, " ", setting),
        Body::Code(body) => code(body),
        Body::Members(members) => all(members, " ", member),
    };
    format!("[{}{}] {body}", block.kind.keyword(), maybe(block.name.as_ref(), |name| format!(" {}", name.key)))
}

fn setting(Setting { name, index, value }: &Setting) -> String {
    format!("{}{} = {};", name.key, maybe(index.as_ref(), |index| format!("[{}]", expr(index))), expr(value))
}

fn member(member: &Member) -> String {
    match member {
        Member::Setting(item) => setting(item),
        Member::Inherit(base) => format!("inherit {};", base.key),
        Member::Trigger(name, body) => format!("@{}{}", name.key, code(body)),
        Member::Method(name, body) => format!("{}{}", name.key, code(body)),
        Member::Buttons { first, last, code: body, .. } => {
            format!("buttons {}..{}{}", expr(first), maybe(last.as_ref(), expr), code(body))
        }
        Member::Page { number, lines, .. } => format!("page {number} {lines:?}"),
    }
}

fn code(code: &Code) -> String {
    format!("({}) {}", all(&code.params, ", ", param), body(&code.statements))
}

fn param(param: &Param) -> String {
    format!("{}{}", maybe(param.ty, |ty| format!("{ty} ")), param.name.key)
}

fn body(inside: &[Stmt]) -> String {
    format!("{{{}}}", statements(inside))
}

pub(super) fn statements(statements: &[Stmt]) -> String {
    all(statements, " ", stmt)
}

fn stmt(statement: &Stmt) -> String {
    match &statement.kind {
        StmtKind::Expr(value) => format!("{};", expr(value)),
        StmtKind::Declare(ty, names) => {
            let one = |(name, value): &(Name, Option<Expr>)| {
                format!("{}{}", name.key, maybe(value.as_ref(), |value| format!(" = {}", expr(value))))
            };
            format!("{} {};", ty.map_or("local".into(), |ty| ty.to_string()), all(names, ", ", one))
        }
        StmtKind::If(branches, otherwise) => {
            let branches = all(branches, " elseif ", |(test, inside)| format!("{} {}", expr(test), body(inside)));
            format!("if {branches}{}", maybe(otherwise.as_ref(), |inside| format!(" else {}", body(inside))))
        }
        StmtKind::While(test, inside) => format!("while {} {}", expr(test), body(inside)),
        StmtKind::For { init, condition, step, body: inside } => {
            let (condition, step) = (maybe(condition.as_deref(), expr), maybe(step.as_deref(), expr));
            format!("for {} {condition}; {step} {}", init.as_deref().map_or(";".into(), stmt), body(inside))
        }
        StmtKind::ForIn { key, value, collection, body: inside } => {
            let key = maybe(key.as_deref(), |key| param(key) + ", ");
            format!("for {key}{} in {} {}", param(value), expr(collection), body(inside))
        }
        StmtKind::Block(inside) => body(inside),
        StmtKind::Break => "break;".into(),
        StmtKind::Continue => "continue;".into(),
        StmtKind::Return(values) => format!("return {};", exprs(values)),
        StmtKind::Error => "error;".into(),
    }
}

fn exprs(values: &[Expr]) -> String {
    all(values, ", ", expr)
}

fn entry(Entry { key, value }: &Entry) -> String {
    maybe(key.as_ref(), |key| expr(key) + ": ") + &expr(value)
}

fn position(position: &Position) -> String {
    format!("{}{}", if position.from_end { "<" } else { "" }, expr(&position.index))
}

pub(super) fn expr(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Null => "null".into(),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Float(value) => format!("{value:?}"),
        ExprKind::Str(text) => format!("{text:?}"),
        ExprKind::Name(name) => name.key.to_string(),
        ExprKind::Collection(entries) => format!("{{{}}}", all(entries, ", ", entry)),
        ExprKind::Mapping(entries) => format!("([{}])", all(entries, ", ", entry)),
        ExprKind::DiceRange(low, high) => format!("roll<{}, {}>", expr(low), expr(high)),
        ExprKind::DicePick(pairs) => {
            format!("pick<{}>", all(pairs, ", ", |(value, weight)| format!("{}: {}", expr(value), expr(weight))))
        }
        ExprKind::Group(values) => format!("group<{}>", exprs(values)),
        ExprKind::Member(object, name) => format!("{}.{}", expr(object), name.key),
        ExprKind::Call(name, arguments) => format!("{}({})", name.key, exprs(arguments)),
        ExprKind::MemberCall(object, name, arguments) => format!("{}.{}({})", expr(object), name.key, exprs(arguments)),
        ExprKind::MethodCall(object, name, arguments) => {
            format!("{}->{}({})", expr(object), name.key, exprs(arguments))
        }
        ExprKind::InheritedCall(base, name, arguments) => {
            format!("{}::{}({})", maybe(base.as_ref(), |base| base.key.to_string()), name.key, exprs(arguments))
        }
        ExprKind::Index(value, at) => format!("{}[{}]", expr(value), position(at)),
        ExprKind::Range(value, first, last) => {
            format!("{}[{} to {}]", expr(value), maybe(first.as_deref(), position), maybe(last.as_deref(), position))
        }
        ExprKind::Unary(operator, value) => format!("({operator:?} {})", expr(value)),
        ExprKind::Binary(operator, _, left, right) => format!("({} {operator} {})", expr(left), expr(right)),
        ExprKind::Logical(operator, left, right) => format!("({} {operator:?} {})", expr(left), expr(right)),
        ExprKind::Conditional(test, a, b) => format!("({} ? {} : {})", expr(test), expr(a), expr(b)),
        ExprKind::Assign(how, _, place, value) => {
            let operator = match how {
                Assignment::Plain => "",
                Assignment::Compound(operator) => operator.symbol(),
                Assignment::IfTrue => "&&",
                Assignment::IfFalse => "||",
            };
            format!("({} {operator}= {})", expr(place), expr(value))
        }
        ExprKind::Step { operator, postfix: true, target } => format!("({}{operator}{operator})", expr(target)),
        ExprKind::Step { operator, postfix: false, target } => format!("({operator}{operator}{})", expr(target)),
        ExprKind::Convert(ty, value) => format!("({} to {ty})", expr(value)),
        ExprKind::Presume(ty, value) => format!("({} is {ty})", expr(value)),
        ExprKind::Error => "error".into(),
    }
}
