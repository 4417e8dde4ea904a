//! A derivation tree under construction, extended from the root by one choice at a time.

use crate::semantics::{DerivationContext, DerivationForest, RuleApplication, RuleId, StateId};

#[derive(Clone)]
pub struct PartialTree {
    /// The judgements so far, in pre-order.
    pub nodes: Vec<PartialTreeNode>,
    /// The indices in `nodes` of the judgements without a final state, from the root to the current
    /// one.
    open_nodes: Vec<usize>,
}

#[derive(Clone)]
pub struct PartialTreeNode {
    /// The index in the forest of the judgement's configuration.
    pub forest_index: usize,
    pub depth: usize,
    pub rule: Option<RuleId>,
    pub final_state: Option<StateId>,
    /// The indices of the configuration's rule applications that are compatible with all choices so
    /// far. Never empty.
    applications: Vec<usize>,
    completed_premises: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TreeChoice {
    Rule(RuleId),
    FinalState(StateId),
}

impl PartialTree {
    pub fn new(forest: &DerivationForest) -> Self {
        let mut tree = Self { nodes: Vec::new(), open_nodes: Vec::new() };
        tree.open_node(0, (0..forest[0].applications.len()).collect());
        tree
    }

    /// Returns the index in `nodes` and the node of the judgement that the current question is
    /// about.
    pub fn current_node(&self) -> Option<(usize, &PartialTreeNode)> {
        self.open_nodes.last().map(|&index| (index, &self.nodes[index]))
    }

    /// Returns the initial state, followed by the other states in the order in which they were
    /// entered.
    pub fn list_states(&self, forest: &DerivationForest) -> Vec<StateId> {
        let (mut states, mut ancestors) = (Vec::new(), Vec::<&PartialTreeNode>::new());
        for node in &self.nodes {
            states.extend(ancestors.drain(node.depth..).rev().filter_map(|done| done.final_state));
            states.push(forest[node.forest_index].state);
            ancestors.push(node);
        }
        states.extend(ancestors.into_iter().rev().filter_map(|node| node.final_state));
        states
    }

    /// Returns the judgement of which the current one is a premise, and the index of that premise.
    pub fn find_parent(&self) -> Option<(&PartialTreeNode, usize)> {
        let parent = &self.nodes[self.open_nodes[self.open_nodes.len().checked_sub(2)?]];
        Some((parent, parent.completed_premises))
    }

    /// Returns the correct choices for the current question. The first leads to the smallest tree.
    pub fn list_choices(&self, forest: &DerivationForest) -> Vec<TreeChoice> {
        let (Some((_, node)), mut choices) = (self.current_node(), Vec::new()) else {
            return Vec::new();
        };
        for application in node.iter_applications(forest) {
            let choice = if node.rule.is_none() {
                TreeChoice::Rule(application.rule)
            } else {
                TreeChoice::FinalState(application.after)
            };
            choices.extend((!choices.contains(&choice)).then_some(choice));
        }
        choices
    }

    /// Applies `choice`, which must be in `list_choices`, and moves to the next node that needs an
    /// answer.
    pub fn apply_choice(
        &mut self,
        choice: TreeChoice,
        forest: &DerivationForest,
        context: &DerivationContext,
    ) {
        let Some(&index) = self.open_nodes.last() else { return };
        let node = &mut self.nodes[index];
        match choice {
            TreeChoice::Rule(rule) => {
                node.retain_applications(forest, |application| application.rule == rule);
                node.rule = Some(rule);
            }
            TreeChoice::FinalState(after) => self.close_node(after, forest),
        }
        while let Some((_, node)) = self.current_node() {
            let Some(application) = node.iter_applications(forest).next() else { return };
            let (rule, premise_index) =
                (context.get_rule(application.rule), node.completed_premises);
            if let Some(&(source, _)) = application.premises.get(premise_index) {
                let final_states: rustc_hash::FxHashSet<_> = node
                    .iter_applications(forest)
                    .map(|application| application.premises[premise_index].1)
                    .collect();
                let compatible = forest[source].applications.iter().enumerate();
                let compatible =
                    compatible.filter(|(_, application)| final_states.contains(&application.after));
                return self.open_node(source, compatible.map(|(index, _)| index).collect());
            }
            if rule.premises.last().is_none_or(|last| last.after != rule.conclusion.after) {
                return;
            }
            self.close_node(application.after, forest);
        }
    }

    /// Returns the forest index and the rule application of each node. The tree must be complete.
    pub fn list_applications<'a>(
        &self,
        forest: &'a DerivationForest,
    ) -> Vec<(usize, &'a RuleApplication)> {
        self.nodes
            .iter()
            .filter_map(|node| Some((node.forest_index, node.iter_applications(forest).next()?)))
            .collect()
    }

    fn open_node(&mut self, forest_index: usize, applications: Vec<usize>) {
        let depth = self.open_nodes.len();
        self.open_nodes.push(self.nodes.len());
        self.nodes.push(PartialTreeNode {
            forest_index,
            depth,
            rule: None,
            final_state: None,
            applications,
            completed_premises: 0,
        });
    }

    fn close_node(&mut self, final_state: StateId, forest: &DerivationForest) {
        let Some(index) = self.open_nodes.pop() else { return };
        self.nodes[index]
            .retain_applications(forest, |application| application.after == final_state);
        self.nodes[index].final_state = Some(final_state);
        if let Some(&parent) = self.open_nodes.last() {
            let premise = self.nodes[parent].completed_premises;
            self.nodes[parent].retain_applications(forest, |application| {
                application.premises[premise].1 == final_state
            });
            self.nodes[parent].completed_premises += 1;
        }
    }
}

impl PartialTreeNode {
    fn iter_applications<'a>(
        &self,
        forest: &'a DerivationForest,
    ) -> impl Iterator<Item = &'a RuleApplication> {
        self.applications.iter().map(move |&index| &forest[self.forest_index].applications[index])
    }

    fn retain_applications(
        &mut self,
        forest: &DerivationForest,
        is_kept: impl Fn(&RuleApplication) -> bool,
    ) {
        self.applications.retain(|&index| is_kept(&forest[self.forest_index].applications[index]));
    }
}
