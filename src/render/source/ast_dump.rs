//! Renders the syntax tree of `:ast`.

use super::highlight;
use crate::base::limits::MAX_STAGE_ROWS;
use crate::render::html::escape_html;
use crate::render::text::write_row_limit_notice;
use crate::render::{BoundedBuffer, Layout, Sink, Style, StyledText};
use crate::syntax::ast::{
    Ast, AstInstruction, AstInstructionKind, AstItem, ExprId, ExprKind, FormArgument, GuardedBody,
    Statement, StatementKind,
};
use crate::syntax::form::{FormTable, MetavariableSort};
use crate::syntax::{LiteralSign, Span};

/// The minimum number of columns that the guide lines leave for a node's label.
const NODE_COLUMNS: usize = 28;

#[derive(Clone, Copy)]
enum AstDumpNode<'a> {
    Program,
    Statement(&'a Statement),
    Expression(ExprId),
    Name(Span),
    List(&'a [AstInstruction]),
    Instruction(&'a AstInstruction),
}

/// The label of an edge, and the node to which it leads.
type LabeledChild<'a> = (&'static str, AstDumpNode<'a>);

pub fn write_ast(out: &mut dyn Sink, text: &str, program: &Ast, layout: Layout) {
    let is_complete = AstDumper { text, program }.visit_rows(|is_last_at, label, _| {
        out.append_text(&StyledText::from_writer(layout.width, |out| {
            write_tree_guides(out, is_last_at, (layout.width - NODE_COLUMNS) / 4);
            label(out);
        }));
        out.end_line();
    });
    if !is_complete {
        write_row_limit_notice(out);
    }
}

/// Writes the tree as HTML with collapsible nodes. Writes nothing if it has too many rows or
/// levels.
pub fn write_ast_html(out: &mut dyn Sink, text: &str, program: &Ast) {
    const MAX_DEPTH: usize = 24;
    let (mut html, mut open, mut max_depth) = (String::new(), 0, 0);
    let is_complete = AstDumper { text, program }.visit_rows(|is_last_at, label, has_children| {
        let (depth, label) = (
            is_last_at.len(),
            escape_html(&StyledText::from_writer(Layout::STANDARD_WIDTH, label).to_plain_string()),
        );
        html += &"</details>".repeat(open - depth);
        html += &if has_children {
            format!(r#"<details class="node" open><summary>{label}</summary>"#)
        } else {
            format!(r#"<div class="node">{label}</div>"#)
        };
        (open, max_depth) = (depth + usize::from(has_children), max_depth.max(depth));
    });
    if is_complete && max_depth <= MAX_DEPTH {
        out.write_line(Style::Plain, &(html + &"</details>".repeat(open)));
    }
}

/// Writes the guide lines left of a node. Beyond `max_levels`, the depth as a number replaces the
/// outer ones.
fn write_tree_guides(out: &mut dyn Sink, is_last_at: &[bool], max_levels: usize) {
    let mut shown = is_last_at;
    if shown.len() > max_levels {
        out.write_styled(Style::Faint, &format!("{:<8}", format!("{}…", shown.len())));
        shown = &shown[shown.len() + 2 - max_levels..];
    }
    for (index, is_last) in shown.iter().enumerate() {
        let line = match (index + 1 == shown.len(), is_last) {
            (true, true) => "└── ",
            (true, false) => "├── ",
            (false, true) => "    ",
            (false, false) => "│   ",
        };
        out.write_styled(Style::Faint, line);
    }
}

struct AstDumper<'a> {
    text: &'a str,
    program: &'a Ast,
}

impl<'a> AstDumper<'a> {
    /// Visits the nodes in preorder, and returns false if the row limit was reached.
    ///
    /// `visit` receives, for each node on the path below the root, whether it is a last child; a
    /// function that writes the label; and whether the node has children.
    fn visit_rows(&self, mut visit: impl FnMut(&[bool], &dyn Fn(&mut dyn Sink), bool)) -> bool {
        let root = match self.write_node_label(&mut String::new(), AstDumpNode::Program)[..] {
            [only] => only,
            _ => ("", AstDumpNode::Program),
        };
        // A long operator chain is a very deep tree, so this uses an explicit stack.
        let mut pending = vec![(root, 0, true)];
        let mut is_last_at: Vec<bool> = Vec::new();
        for _ in 0..MAX_STAGE_ROWS {
            let Some(((edge_label, node), depth, is_last)) = pending.pop() else { break };
            is_last_at.truncate(depth);
            is_last_at.push(is_last);
            let children = self.write_node_label(&mut BoundedBuffer::new(0), node);
            let label = |out: &mut dyn Sink| {
                out.write_styled(Style::Faint, edge_label);
                self.write_node_label(out, node);
            };
            visit(&is_last_at[1..], &label, !children.is_empty());
            let later = children.into_iter().rev().enumerate();
            pending.extend(later.map(|(index, child)| (child, depth + 1, index == 0)));
        }
        pending.is_empty()
    }

    /// Writes the label of `node`, and returns its children.
    fn write_node_label(&self, out: &mut dyn Sink, node: AstDumpNode<'a>) -> Vec<LabeledChild<'a>> {
        match node {
            AstDumpNode::Program => {
                out.write_plain("program");
                let items = self.program.items.iter().map(|item| match item {
                    AstItem::Statement(statement) => AstDumpNode::Statement(statement),
                    AstItem::InstructionList(list) => AstDumpNode::List(list),
                });
                to_unlabeled_children(
                    items.chain(self.program.final_expression.map(AstDumpNode::Expression)),
                )
            }
            AstDumpNode::Statement(statement) => Self::write_statement_label(out, statement),
            AstDumpNode::Expression(id) => self.write_expression_label(out, self.program[id].kind),
            AstDumpNode::Name(name) => {
                out.write_styled(Style::Name, name.get_text(self.text));
                Vec::new()
            }
            AstDumpNode::List(list) => {
                out.write_plain("instruction list");
                to_unlabeled_children(list.iter().map(AstDumpNode::Instruction))
            }
            AstDumpNode::Instruction(AstInstruction { kind, span }) => {
                highlight::write_single_line(out, span.get_text(self.text), FormTable::NONE);
                match kind {
                    AstInstructionKind::Branch(then, otherwise) => {
                        vec![
                            ("then: ", AstDumpNode::List(then)),
                            ("else: ", AstDumpNode::List(otherwise)),
                        ]
                    }
                    AstInstructionKind::Loop(test, body) => {
                        vec![
                            ("test: ", AstDumpNode::List(test)),
                            ("body: ", AstDumpNode::List(body)),
                        ]
                    }
                    _ => Vec::new(),
                }
            }
        }
    }

    fn write_statement_label(
        out: &mut dyn Sink,
        statement: &'a Statement,
    ) -> Vec<LabeledChild<'a>> {
        let guarded = |guarded: &'a GuardedBody, body| {
            let test = AstDumpNode::Expression(guarded.condition);
            vec![("test: ", test), (body, AstDumpNode::Statement(&guarded.body))]
        };
        let (name, children) = match &statement.kind {
            StatementKind::Assign { name, value } => (
                ":=",
                to_unlabeled_children([AstDumpNode::Name(*name), AstDumpNode::Expression(*value)]),
            ),
            StatementKind::Skip => ("skip", Vec::new()),
            StatementKind::If(then, otherwise) => {
                let mut children = guarded(then, "then: ");
                children
                    .extend(otherwise.iter().map(|e| ("else: ", AstDumpNode::Statement(&e.body))));
                ("if", children)
            }
            StatementKind::While(body) => ("while", guarded(body, "body: ")),
            StatementKind::Until(body) => ("until", guarded(body, "body: ")),
            StatementKind::Block(inner) => {
                ("block", to_unlabeled_children(inner.iter().map(AstDumpNode::Statement)))
            }
            StatementKind::Form(instance) => {
                out.write_styled(Style::Keyword, &instance.form.to_string());
                return instance
                    .form
                    .iter_sorts()
                    .zip(&instance.arguments)
                    .map(label_argument)
                    .collect();
            }
            StatementKind::Metavariable(name) => {
                ("any", to_unlabeled_children([AstDumpNode::Name(*name)]))
            }
        };
        out.write_styled(Style::Keyword, name);
        children
    }

    fn write_expression_label(&self, out: &mut dyn Sink, kind: ExprKind) -> Vec<LabeledChild<'a>> {
        let (style, name, operands) = match kind {
            ExprKind::Integer(literal) => {
                out.write_styled(
                    Style::Literal,
                    if literal.sign == LiteralSign::Negative { "-" } else { "" },
                );
                (Style::Literal, literal.digits.get_text(self.text), vec![])
            }
            ExprKind::Boolean(true) => (Style::Literal, "True", vec![]),
            ExprKind::Boolean(false) => (Style::Literal, "False", vec![]),
            ExprKind::Variable(name) => (Style::Name, name.get_text(self.text), vec![]),
            ExprKind::Prefix(prefix, operand) => (Style::Keyword, prefix.spelling(), vec![operand]),
            ExprKind::Binary(operator, a, b) => (Style::Keyword, operator.spelling(), vec![a, b]),
        };
        out.write_styled(style, name);
        to_unlabeled_children(operands.into_iter().map(AstDumpNode::Expression))
    }
}

fn label_argument((sort, argument): (MetavariableSort, &FormArgument)) -> LabeledChild<'_> {
    match argument {
        FormArgument::Statement(statement) => ("", AstDumpNode::Statement(statement)),
        FormArgument::Expression(id) if sort == MetavariableSort::Condition => {
            ("test: ", AstDumpNode::Expression(*id))
        }
        FormArgument::Expression(id) => ("", AstDumpNode::Expression(*id)),
        FormArgument::Variable(name) => ("", AstDumpNode::Name(*name)),
    }
}

fn to_unlabeled_children<'a>(
    nodes: impl IntoIterator<Item = AstDumpNode<'a>>,
) -> Vec<LabeledChild<'a>> {
    nodes.into_iter().map(|node| ("", node)).collect()
}
