//! All derivation trees of a program, shared, for exercises that choose one rule at a time.

use std::rc::Rc;

use super::apply::iter_premise_answers;
use super::goals::{Goal, GoalId};
use super::table::{RuleEngine, SearchAbort, SearchBudget};
use crate::base::cancellation::CancellationToken;
use crate::semantics::{
    DerivationContext, DerivationNode, RuleId, SideConditionTest, StateId, StatementId,
    TransitionArrow,
};

/// One node for each goal. The first is the program in its start state.
pub struct DerivationForest(Vec<ForestNode>);

/// The left side of a judgement, with the rule applications that derive it.
pub struct ForestNode {
    pub statement: StatementId,
    pub state: StateId,
    /// Sorted by tree size, smallest first.
    pub applications: Vec<RuleApplication>,
    /// False if a limit may have hidden an application.
    pub is_settled: bool,
}

/// One application of a rule.
pub struct RuleApplication {
    pub rule: RuleId,
    /// For each premise, its index in the forest and its end state.
    pub premises: Vec<(usize, StateId)>,
    pub after: StateId,
    pub node_count: u32,
    tests: Vec<SideConditionTest>,
}

impl DerivationForest {
    /// Returns `None` if the search was cancelled.
    pub fn from_context(
        context: &mut DerivationContext,
        max_configurations: usize,
        cancellation: &CancellationToken,
    ) -> Option<Self> {
        let (statement, state, rules) = (context.program, context.start, Rc::clone(&context.rules));
        let budget = SearchBudget::from_context(max_configurations, context);
        let engine = &mut RuleEngine::new(context, budget, cancellation);
        engine.duplicate_answers = Some(Vec::new());
        engine.request_goal(Goal { arrow: TransitionArrow::Natural, statement, state });
        if engine.run_to_completion() == Err(SearchAbort::Interrupted) {
            return None;
        }
        engine.evaluator.max_work = None;
        let is_settled = engine.compute_settled_goals();
        let source = |(id, goal): (u32, &Goal)| ForestNode {
            statement: goal.statement,
            state: goal.state,
            applications: Vec::new(),
            is_settled: is_settled(GoalId(id)),
        };
        let mut forest_nodes: Vec<_> = (0..).zip(engine.goals.iter()).map(source).collect();
        for answer in [engine.answers.clone(), engine.duplicate_answers.take()?].concat() {
            let Some((id, offset)) = answer.justification else { continue };
            let rule = &rules[id.0 as usize];
            engine.load_bindings(rule, offset);
            let premise_answers =
                iter_premise_answers(&engine.bindings).map(|premise| engine.get_answer(premise));
            let premises =
                premise_answers.map(|answer| (answer.goal.0 as usize, answer.after)).collect();
            let tests = rule
                .conditions
                .iter()
                .filter_map(|condition| engine.instantiate_test(rule, condition))
                .collect();
            let application = RuleApplication {
                rule: id,
                premises,
                after: answer.after,
                node_count: answer.node_count,
                tests,
            };
            forest_nodes[answer.goal.0 as usize].applications.push(application);
        }
        forest_nodes.iter_mut().for_each(|source| {
            source.applications.sort_by_cached_key(|application| application.node_count)
        });
        Some(Self(forest_nodes))
    }

    /// Adds a tree to `context`, and returns its root. `chosen` has the forest index and the rule
    /// application of each node, in preorder.
    pub fn add_tree(
        &self,
        context: &mut DerivationContext,
        chosen: &[(usize, &RuleApplication)],
    ) -> usize {
        let (root, mut sizes) = (context.nodes.len(), vec![1; chosen.len()]);
        for (node, (_, application)) in chosen.iter().enumerate().rev() {
            for _ in &application.premises {
                sizes[node] += sizes.get(node + sizes[node]).copied().unwrap_or(0);
            }
        }
        for (&(index, application), size) in chosen.iter().zip(sizes) {
            context.nodes.push(DerivationNode {
                rule: Some(application.rule),
                statement: self[index].statement,
                before: self[index].state,
                remaining: None,
                after: application.after,
                subtree_end: (context.nodes.len() + size) as u32,
                first_test: context.tests.len() as u32,
            });
            context.tests.extend(&application.tests);
        }
        root
    }
}

impl std::ops::Index<usize> for DerivationForest {
    type Output = ForestNode;

    fn index(&self, index: usize) -> &ForestNode {
        &self.0[index]
    }
}
