//! Functions as templates (§4.4): one instance for each choice of the arguments' lengths and the caller's context.
//!
//! The bodies are skipped until the whole file has been declared. An instance keeps its own diagnostics, and they
//! count only if the program turns out to use it.

use cranelift_entity::PrimaryMap;

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::flow::{Assumptions, Flow};
use crate::frontend::c::parse::state::function::FunctionState;
use crate::frontend::c::parse::state::vecimp::{Call, Instance, Origin, Template};
use crate::frontend::c::reporter::{Checked, MAX_TOKENS, Reported, Reporter};
use crate::frontend::c::tree::{Body, Content, ExprKind, Local, Node, Stmt, Symbol, SymbolId, Variable};
use crate::frontend::c::types::{FunctionType, Kind, Parameter, Type};
use crate::report::Severity;
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// Moves past a function's body, to read it later.
    pub fn keep_template(&mut self, id: SymbolId, function: &'a FunctionType<'a>) -> Checked<()> {
        let (body, open) = (self.at, self.expect("{")?);
        let mut depth = 1;
        while depth > 0 {
            if self.is_done() {
                return Err(self
                    .reporter
                    .fatal(self.peek().unexpected("`}`").with_related(open, "this block is still open")));
            }
            let text = self.advance().text;
            depth += i32::from(text == "{") - i32::from(text == "}");
        }
        self.vecimp.templates.insert(id, Template { function, body, instances: Vec::new() });
        let (statement, labels) = (Stmt::Block(&[]), PrimaryMap::new());
        let empty = Body {
            params: Vec::new(),
            statement,
            labels,
            tunings: Vec::new(),
            has_marked_loop: false,
            diverges: false,
            end: open,
        };
        self.unit.symbols[id].content = Content::Body(Box::new(empty));
        Ok(())
    }

    /// Reads the bodies. Gives the instances that the program uses, and the unused functions that C could call.
    pub fn instantiate_all(&mut self) -> (Vec<usize>, Vec<SymbolId>) {
        let mut templates: Vec<_> = self.vecimp.templates.iter().map(|(&id, template)| (template.body, id)).collect();
        templates.sort_by_key(|&(body, _)| body);
        let plain: Vec<_> = templates.iter().filter_map(|&(_, id)| self.plain_instance(id).ok()).collect();

        let (mut used, mut checked) = (vec![false; self.vecimp.instances.len()], Vec::new());
        let faulty = self.with_length_errors();
        let mut undecided = Vec::new();
        for &index in &plain {
            let symbol = &self.unit.symbols[self.vecimp.instances[index].symbol];
            let function = symbol.ty.function().expect("an instance is a function");
            let is_polymorphic = function.params.iter().any(|param| param.ty.is_polymorphic());
            let infers_vector = !function.result.is_like(self.vecimp.instances[index].declared);
            match (symbol.is_exported() || symbol.keep) && !infers_vector && !(is_polymorphic && faulty[index]) {
                true => self.reach(index, &mut used),
                false => undecided.push((index, is_polymorphic, infers_vector)),
            }
        }
        self.pointed_to(&plain).into_iter().for_each(|index| self.reach(index, &mut used));
        let listed = (0..used.len()).filter(|&index| used[index]).collect();

        // Of a function that was written for vectors, the scalar instance need not make sense.
        let mut unused = Vec::new();
        for (index, is_polymorphic, infers_vector) in undecided {
            let id = self.vecimp.instances[index].symbol;
            let has_others = self.vecimp.templates[&id].instances.iter().any(|&other| used[other]);
            let is_excused = is_polymorphic && faulty[index] && !self.unit.symbols[id].is_exported();
            checked.extend((!has_others && !is_excused).then_some(index));
            unused.extend((!has_others && !is_excused && !infers_vector).then_some(id));
            self.unit.symbols[id].only_inline = true;
        }
        checked.into_iter().for_each(|index| self.reach(index, &mut used));
        let mut reported = std::collections::BTreeSet::new();
        for index in (0..used.len()).filter(|&index| used[index]) {
            for mut diagnostic in std::mem::take(&mut self.vecimp.instances[index].diagnostics) {
                if reported.insert((diagnostic.span.file, diagnostic.span.start, diagnostic.span.end)) {
                    self.add_instantiations(index, &mut diagnostic);
                    self.reporter.report(diagnostic);
                }
            }
        }
        (listed, unused)
    }

    fn reach(&self, root: usize, used: &mut [bool]) {
        let mut work = vec![root];
        while let Some(index) = work.pop() {
            if !std::mem::replace(&mut used[index], true) {
                work.extend(&self.vecimp.instances[index].callees);
            }
        }
    }

    /// For each instance, whether it or one that it calls has a mismatch of lengths.
    fn with_length_errors(&self) -> Vec<bool> {
        let instances = &self.vecimp.instances;
        let mut callers = vec![Vec::new(); instances.len()];
        for (index, instance) in instances.iter().enumerate() {
            instance.callees.iter().for_each(|&callee| callers[callee].push(index));
        }
        let mut faulty = vec![false; instances.len()];
        let mut work: Vec<_> = (0..instances.len()).filter(|&index| instances[index].has_length_error).collect();
        while let Some(index) = work.pop() {
            if !std::mem::replace(&mut faulty[index], true) {
                work.extend(&callers[index]);
            }
        }
        faulty
    }

    /// Those of `plain` whose address is in some static data.
    fn pointed_to(&self, plain: &[usize]) -> Vec<usize> {
        let data = self.unit.symbols.values().filter_map(|symbol| match &symbol.content {
            Content::Data(data) => Some(data.addresses.values().map(|&(id, _)| id)),
            _ => None,
        });
        let named: rustc_hash::FxHashSet<_> = data.flatten().collect();
        plain.iter().copied().filter(|&index| named.contains(&self.vecimp.instances[index].symbol)).collect()
    }

    /// A function is named other than to call it.
    pub fn take_function(&mut self, id: SymbolId) -> Checked<()> {
        if self.vecimp.current.is_some() && self.vecimp.templates.contains_key(&id) {
            let index = self.plain_instance(id)?;
            self.note_callee(index);
        }
        Ok(())
    }

    fn plain_instance(&mut self, id: SymbolId) -> Checked<usize> {
        let Template { function, ref instances, .. } = self.vecimp.templates[&id];
        match instances.iter().find(|&&index| self.vecimp.instances[index].symbol == id) {
            Some(&index) => Ok(index),
            None => self.instantiate(id, id, function, None),
        }
    }

    /// Calls the instance that suits the arguments, if `callee` names a function that can have several.
    pub fn call_instance(&mut self, callee: Node<'a>, args: &[Node<'a>], span: Span) -> Checked<Option<Node<'a>>> {
        let ExprKind::Variable(Variable::Static(id)) = callee.kind else { return Ok(None) };
        let Some(template) = self.vecimp.templates.get(&id).filter(|_| self.vecimp.current.is_some()) else {
            return Ok(None);
        };
        let function = template.function;
        let is_old_style = !function.prototyped && !function.params.is_empty();
        if function.variadic || is_old_style || function.lengths.is_some() || function.params.len() != args.len() {
            return Ok(None);
        }
        let values = args.iter().map(|arg| self.value(arg)).collect::<Checked<Vec<_>>>()?;
        let context = self.context().lanes;
        let adopt = |(param, value): (&Parameter<'a>, &Node<'a>)| Parameter {
            ty: self.unit.types.adopt(param.ty, value.ty, context),
            ..*param
        };
        let params: Vec<_> = function.params.iter().zip(&values).map(adopt).collect();
        let mut passed = Vec::new();
        for (param, value) in params.iter().zip(&values) {
            self.check_declared(param.ty, value.span)?;
            self.require_fit(value, param.ty, param.local.map(Variable::Local), "pass")?;
            passed.push(self.assigned(value, param.ty, "pass")?);
        }
        let call = Call { span, caller: self.vecimp.current, args: self.arena.alloc_slice_copy(&values) };
        let index = self.instance_for(id, &params, call)?;
        self.note_callee(index);

        let symbol = self.variable(Variable::Static(self.vecimp.instances[index].symbol), callee.span);
        let result = self.type_of(index).result;
        if !result.is_void() {
            self.require_complete(result, span, "a call's result")?;
        }
        let pointer = self.node(ExprKind::Address(symbol), self.decayed(symbol.ty), callee.span);
        let call = self.node(ExprKind::Call(pointer, self.arena.alloc_slice_copy(&passed)), result, span);
        self.require_access(call).map(|()| Some(call))
    }

    fn note_callee(&mut self, callee: usize) {
        let instances = &mut self.vecimp.instances;
        instances[callee].is_relied_on |= instances[callee].is_open;
        self.vecimp.current.into_iter().for_each(|caller| instances[caller].callees.push(callee));
    }

    pub(super) fn type_of(&self, index: usize) -> &'a FunctionType<'a> {
        self.unit.symbols[self.vecimp.instances[index].symbol].ty.function().expect("an instance is a function")
    }

    pub(super) fn set_result(&mut self, index: usize, result: Type<'a>) {
        let function = self.arena.alloc(FunctionType { result, ..*self.type_of(index) });
        self.unit.symbols[self.vecimp.instances[index].symbol].ty = Kind::Function(function).into();
        self.function.ty = Some(function);
    }

    fn instance_for(&mut self, id: SymbolId, params: &[Parameter<'a>], call: Call<'a>) -> Checked<usize> {
        let (function, context) = (self.vecimp.templates[&id].function, self.context().lanes);
        let takes = |function: &FunctionType| function.params.iter().zip(params).all(|(a, b)| a.ty.is_like(b.ty));
        // The C ABI would pass vectors through memory.
        if context == 1 && takes(function) && !params.iter().any(|param| self.unit.types.holds_vectors(param.ty)) {
            let plain = self.plain_instance(id)?;
            if !self.unit.types.holds_vectors(self.type_of(plain).result) {
                return Ok(plain);
            }
        }
        let suits = |&&index: &&usize| self.type_of(index).context == Some(context) && takes(self.type_of(index));
        if let Some(&index) = self.vecimp.templates[&id].instances.iter().find(suits) {
            return Ok(index);
        }
        let own_local = |param: &Parameter<'a>| {
            let local = param.local.map(|id| Local { ty: param.ty, address_taken: false, ..self.unit.locals[id] });
            Parameter { ty: param.ty, local: local.map(|local| self.unit.locals.push(local)) }
        };
        let params = self.arena.alloc_slice_fill_iter(params.iter().map(own_local));
        let result = self.unit.types.vectorize(function.result, 1, context);
        let function =
            self.arena.alloc(FunctionType { result, params, prototyped: true, context: Some(context), ..*function });
        let Symbol { name, span, inlining, ty, .. } = self.unit.symbols[id];
        let symbol = self.unit.symbols.push(Symbol { inlining, ..Symbol::new(name, ty, span) });
        self.instantiate(id, symbol, function, Some(call))
    }

    fn instantiate(
        &mut self,
        template: SymbolId,
        symbol: SymbolId,
        function: &'a FunctionType<'a>,
        call: Option<Call<'a>>,
    ) -> Checked<usize> {
        if self.vecimp.work > 2 * MAX_TOKENS {
            let message = format!("the instances of functions have more tokens than the limit of {}", 2 * MAX_TOKENS);
            return Err(self.reporter.fatal(Diagnostic::error(self.unit.symbols[template].span, message)));
        }
        let (index, context) = (self.vecimp.instances.len(), function.context.unwrap_or(1));
        let written = self.vecimp.templates.get_mut(&template).ok_or(Reported)?;
        written.instances.push(index);
        let (declared, uses, callees, diagnostics) = (written.function.result, Vec::new(), Vec::new(), Vec::new());
        let (has_length_error, is_open, is_relied_on) = (false, true, false);
        self.vecimp.instances.push(Instance {
            template,
            symbol,
            context,
            declared,
            call,
            uses,
            has_length_error,
            callees,
            diagnostics,
            is_open,
            is_relied_on,
        });
        self.unit.symbols[symbol].ty = Kind::Function(function).into();
        for (param, &arg) in function.params.iter().zip(call.map_or(&[][..], |call| call.args)) {
            self.vecimp.origins.extend(param.local.map(|local| (local, Origin::Argument(arg))));
        }

        let caller =
            (self.at, self.scopes.split_off(2), std::mem::take(&mut self.function), std::mem::take(&mut self.lengths));
        let (flow, current, wanted) =
            (std::mem::take(&mut self.vecimp.flow), self.vecimp.current.replace(index), self.vecimp.wanted.take());
        let reporter = std::mem::take(self.reporter);
        self.read_until_settled(index);
        let diagnostics = std::mem::replace(self.reporter, reporter).finish();
        (self.vecimp.flow, self.vecimp.current, self.vecimp.wanted) = (flow, current, wanted);
        let scopes;
        (self.at, scopes, self.function, self.lengths) = caller;
        self.scopes.extend(scopes);

        let instance = &mut self.vecimp.instances[index];
        (instance.diagnostics, instance.is_open) = (diagnostics, false);
        Ok(index)
    }

    /// Lengths only ever grow from 1, so this ends.
    fn read_until_settled(&mut self, index: usize) {
        let Instance { template, symbol, context, .. } = self.vecimp.instances[index];
        let Symbol { name, span, .. } = self.unit.symbols[symbol];
        let mut assumed = Assumptions::default();
        loop {
            let (function, start) = (self.type_of(index), self.vecimp.templates[&template].body);
            (self.at, self.vecimp.flow) = (start, Flow::new(context, assumed));
            self.function = FunctionState { name, ty: Some(function), ..FunctionState::default() };
            for id in function.params.iter().filter_map(|param| param.local) {
                self.note_use(Variable::Local(id), self.unit.locals[id].span);
            }
            let body = self.scoped(|this| this.body(function, span));
            self.vecimp.work += self.at - start;
            let flow = std::mem::take(&mut self.vecimp.flow);
            if !flow.again || self.reporter.has_stopped() && self.vecimp.work > MAX_TOKENS {
                if let Ok(body) = body {
                    self.unit.symbols[symbol].content =
                        Content::Body(Box::new(Body { diverges: flow.diverges, ..body }));
                }
                return;
            }
            assumed = flow.assumed;
            self.forget_reading(index);
        }
    }

    fn forget_reading(&mut self, index: usize) {
        *self.reporter = Reporter::default();
        let instance = &mut self.vecimp.instances[index];
        (instance.uses, instance.callees, instance.has_length_error) = (Vec::new(), Vec::new(), false);
        if std::mem::take(&mut instance.is_relied_on) {
            for stale in self.vecimp.instances.split_off(index + 1) {
                let template = self.vecimp.templates.get_mut(&stale.template);
                template.into_iter().for_each(|template| template.instances.retain(|&other| other <= index));
            }
        }
    }

    /// Says through which calls an error's instance came to be.
    fn add_instantiations(&self, mut index: usize, diagnostic: &mut Diagnostic) {
        const MOST: usize = 8;
        for _ in (0..MOST).filter(|_| diagnostic.severity == Severity::Error) {
            let Some(call) = self.vecimp.instances[index].call else { return };
            let signature = self.signature(index);
            diagnostic.related.push((call.span, format!("this call instantiates `{signature}`")));
            diagnostic.message += &format!("; in `{signature}`, called{}", self.on_line(call.span));
            let Some(caller) = call.caller else { return };
            index = caller;
        }
    }
}
