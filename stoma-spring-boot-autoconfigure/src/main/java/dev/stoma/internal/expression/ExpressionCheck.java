package dev.stoma.internal.expression;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.internal.support.options.Suggestions;

import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.Assign;
import org.springframework.expression.spel.ast.BeanReference;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.ConstructorReference;
import org.springframework.expression.spel.ast.FunctionReference;
import org.springframework.expression.spel.ast.Indexer;
import org.springframework.expression.spel.ast.InlineMap;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpDec;
import org.springframework.expression.spel.ast.OpInc;
import org.springframework.expression.spel.ast.Operator;
import org.springframework.expression.spel.ast.OperatorMatches;
import org.springframework.expression.spel.ast.Projection;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.Selection;
import org.springframework.expression.spel.ast.StringLiteral;
import org.springframework.expression.spel.ast.TypeReference;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.util.Assert;

/**
 * Walks an expression at start-up, so that a mistake fails then and not on a request.
 */
final class ExpressionCheck {

	/** The extra name that stands for {@code status} and {@code responseHeader}. */
	private static final String RESPONSE = "response";

	private static final Set<String> VALUES = Set.of("method", "path", "host", "ip", "principal", "requestId");

	private static final Set<String> FUNCTIONS = Set.of("header", "query", "cookie", "param", "claim", "attr",
			"hasRole", "hasScope");

	private static final Set<String> GIVE_TEXT = Set.of("header", "query", "cookie", "param", "responseHeader");

	private static final Set<String> COMPARISONS = Set.of("==", "!=", "<", "<=", ">", ">=");

	private static final Set<String> TAKE_A_REGEX = Set.of("matches", "replaceAll", "replaceFirst", "split");

	private static final Set<Class<?>> FORBIDDEN = Set.of(TypeReference.class, BeanReference.class,
			ConstructorReference.class, FunctionReference.class, OpInc.class, OpDec.class);

	private final Set<String> values = new HashSet<>(VALUES);

	private final Set<String> functions = new HashSet<>(FUNCTIONS);

	private final Set<String> used = new HashSet<>();

	/** By the function's name and its arguments. */
	private final Map<List<String>, Predicate<Variables>> calls = new HashMap<>();

	private final List<LiteralTest> literalTests = new ArrayList<>();

	ExpressionCheck(Set<String> extraNames) {
		this.functions.addAll(CompiledCall.ARITY.keySet());
		for (String name : extraNames) {
			this.values.add(name.equals(RESPONSE) ? "status" : name);
			this.functions.add(name.equals(RESPONSE) ? "responseHeader" : name);
		}
	}

	Set<String> names() {
		return Set.copyOf(this.used);
	}

	Map<List<String>, Predicate<Variables>> calls() {
		return Map.copyOf(this.calls);
	}

	List<LiteralTest> literalTests() {
		return List.copyOf(this.literalTests);
	}

	/** Checks a node; {@code atRoot} is false inside a selection or a projection. */
	void visit(SpelNode node, boolean atRoot) {
		if (node instanceof CompoundExpression) {
			visit(node.getChild(0), atRoot);
			for (int i = 1; i < node.getChildCount(); i++) {
				visitStep(node.getChild(i), atRoot);
			}
			collectLiteralTest(node, atRoot);
			return;
		}
		if (atRoot && node instanceof PropertyOrFieldReference property) {
			use(property.getName(), this.values);
		}
		else if (atRoot && node instanceof MethodReference call) {
			checkCall(call);
		}
		visitStep(node, atRoot);
		collectLiteralTest(node, atRoot);
	}

	private void collectLiteralTest(SpelNode node, boolean atRoot) {
		if (atRoot) {
			this.literalTests.addAll(LiteralTest.in(node));
		}
	}

	private void visitStep(SpelNode node, boolean atRoot) {
		if (node instanceof Assign) {
			throw new IllegalArgumentException("A single '=' is not allowed, as it would assign. To compare, write ==");
		}
		if (FORBIDDEN.contains(node.getClass())
				|| (node instanceof VariableReference && !node.toStringAST().equals("#this"))) {
			throw new IllegalArgumentException("'" + node.toStringAST()
					+ "' is not allowed: expressions reach no types, beans or variables, and assign nothing");
		}
		if (node instanceof OperatorMatches) {
			checkRegex(node.getChild(1));
		}
		else if (node instanceof MethodReference call && TAKE_A_REGEX.contains(call.getName())
				&& call.getChildCount() > 0) {
			checkRegex(call.getChild(0));
		}
		else if (atRoot && node instanceof Operator operator && COMPARISONS.contains(operator.getOperatorName())) {
			checkComparable(node.getChild(0), node.getChild(1));
			checkComparable(node.getChild(1), node.getChild(0));
		}
		boolean overElements = node instanceof Selection || node instanceof Projection;
		for (int i = 0; i < node.getChildCount(); i++) {
			boolean bareKey = node.getChild(i) instanceof PropertyOrFieldReference
					&& (node instanceof Indexer || (node instanceof InlineMap && i % 2 == 0));
			if (!bareKey) {
				visit(node.getChild(i), atRoot && !overElements);
			}
		}
	}

	private void checkCall(MethodReference call) {
		use(call.getName(), this.functions);
		String name = call.getName();
		int arity = CompiledCall.ARITY.getOrDefault(name, 1);
		Assert.isTrue(call.getChildCount() == arity,
				() -> name + "() takes " + ((arity == 1) ? "one argument" : "two arguments"));
		if (CompiledCall.ARITY.containsKey(name)) {
			List<String> arguments = IntStream.range(0, arity)
				.mapToObj((i) -> literal(call.getChild(i), "The argument of " + name + "()"))
				.toList();
			this.calls.put(Stream.concat(Stream.of(name), arguments.stream()).toList(),
					CompiledCall.of(name, arguments));
			this.used.add(CompiledCall.reads(name));
		}
	}

	/** Text never equals a number or a boolean, and ordering it against one throws. */
	private static void checkComparable(SpelNode one, SpelNode other) {
		if (one instanceof MethodReference call && GIVE_TEXT.contains(call.getName())
				&& other instanceof Literal literal && !(literal instanceof StringLiteral)
				&& literal.getLiteralValue().getValue() != null) {
			throw new IllegalArgumentException(call.toStringAST() + " is text, so it cannot be compared with "
					+ literal.toStringAST() + ". Test for quoted text with ==, or for a range of numbers with matches");
		}
	}

	private static void checkRegex(SpelNode node) {
		String regex = literal(node, "A regular expression");
		try {
			Pattern.compile(regex);
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException("'" + regex + "' is not a regular expression: " + ex.getDescription());
		}
	}

	private static String literal(SpelNode node, String what) {
		if (node instanceof StringLiteral text) {
			return String.valueOf(text.getLiteralValue().getValue());
		}
		throw new IllegalArgumentException(what + " must be quoted text, so that a client cannot choose it");
	}

	private void use(String name, Set<String> known) {
		if (!known.contains(name)) {
			throw new IllegalArgumentException(explainUnknown(name, known));
		}
		this.used.add(name);
	}

	private String explainUnknown(String name, Set<String> known) {
		if (this.functions.contains(name)) {
			return "'" + name + "' is a function: write " + name + "('...')";
		}
		if (this.values.contains(name)) {
			return "'" + name + "' is a value: write it without brackets";
		}
		if (name.equals("status") || name.equals("responseHeader")) {
			return "'" + name + "' cannot be used here, because there is no response yet";
		}
		return "Unknown name '" + name + "' (text needs single quotes). " + Suggestions.remedy(name, known);
	}

}
