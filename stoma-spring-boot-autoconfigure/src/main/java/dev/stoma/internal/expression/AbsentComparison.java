package dev.stoma.internal.expression;

import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

import org.springframework.expression.TypedValue;
import org.springframework.expression.spel.ExpressionState;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.OpAnd;
import org.springframework.expression.spel.ast.OpOr;
import org.springframework.expression.spel.ast.Operator;
import org.springframework.expression.spel.ast.OperatorNot;
import org.springframework.expression.spel.ast.SpelNodeImpl;
import org.springframework.expression.spel.ast.Ternary;
import org.springframework.expression.spel.support.BooleanTypedValue;

/**
 * A comparison whose result may come from an absent value. To SpEL two nulls are equal,
 * so {@code query('org') == claim('org')} would hold for a caller with neither; and null
 * is less than any number, so {@code json('risk') < 50} would hold with no risk given.
 * This node notes those cases, so that the condition can be judged by both outcomes.
 */
final class AbsentComparison extends SpelNodeImpl {

	private static final Set<String> OPERATORS = Set.of("==", "!=", "<", "<=", ">", ">=");

	private static final Set<String> HOLD_FOR_EQUAL_SIDES = Set.of("==", "<=", ">=");

	private static final Pattern READS_REQUEST = Pattern
		.compile("\\b(principal\\b|ip\\b|(header|query|cookie|param|claim|attr|json|responseHeader)\\()");

	private final Operator comparison;

	private final boolean bothMayBeAbsent;

	private final @Nullable SpelNodeImpl lesserSide;

	private AbsentComparison(Operator comparison) {
		super(comparison.getStartPosition(), comparison.getEndPosition(), comparison);
		this.comparison = comparison;
		this.bothMayBeAbsent = bothMayBeAbsent(comparison);
		this.lesserSide = lesserSide(comparison);
	}

	/** A condition's tree, with this node around each comparison that needs it. */
	static SpelNodeImpl insertInto(SpelNode node) {
		int start = node.getStartPosition();
		int end = node.getEndPosition();
		if (node instanceof OpAnd) {
			return new OpAnd(start, end, children(node));
		}
		if (node instanceof OpOr) {
			return new OpOr(start, end, children(node));
		}
		if (node instanceof OperatorNot) {
			return new OperatorNot(start, end, children(node)[0]);
		}
		if (node instanceof Ternary) {
			return new Ternary(start, end, children(node));
		}
		boolean needed = node instanceof Operator operator
				&& (bothMayBeAbsent(operator) || lesserSide(operator) != null);
		return needed ? new AbsentComparison((Operator) node) : (SpelNodeImpl) node;
	}

	private static boolean bothMayBeAbsent(Operator operator) {
		return OPERATORS.contains(operator.getOperatorName()) && !(operator.getChild(0) instanceof Literal)
				&& !(operator.getChild(1) instanceof Literal) && READS_REQUEST.matcher(operator.toStringAST()).find();
	}

	/** The side that an ordering takes to be the lesser, unless that is a literal. */
	private static @Nullable SpelNodeImpl lesserSide(Operator operator) {
		SpelNodeImpl side = switch (operator.getOperatorName()) {
			case "<", "<=" -> operator.getLeftOperand();
			case ">", ">=" -> operator.getRightOperand();
			default -> null;
		};
		return (side instanceof Literal) ? null : side;
	}

	private static SpelNodeImpl[] children(SpelNode node) {
		return IntStream.range(0, node.getChildCount())
			.mapToObj((i) -> insertInto(node.getChild(i)))
			.toArray(SpelNodeImpl[]::new);
	}

	@Override
	public TypedValue getValueInternal(ExpressionState state) {
		TypedValue result = this.comparison.getValueInternal(state);
		boolean holds = Boolean.TRUE.equals(result.getValue());
		if (comesFromAbsence(holds, state) && state.getRootContextObject().getValue() instanceof ExpressionRoot root) {
			boolean inverted = ((root.inverted >> root.absentComparisons++) & 1) != 0;
			return BooleanTypedValue.forValue(holds != inverted);
		}
		return result;
	}

	private boolean comesFromAbsence(boolean holds, ExpressionState state) {
		if (holds && this.lesserSide != null) {
			if (this.lesserSide.getValue(state) != null) {
				return false;
			}
			// Text is left alone, as a route may send an absent version to its oldest
			// upstream.
			SpelNodeImpl left = this.comparison.getLeftOperand();
			if (((this.lesserSide == left) ? this.comparison.getRightOperand() : left)
				.getValue(state) instanceof Number) {
				return true;
			}
		}
		return this.bothMayBeAbsent && holds == HOLD_FOR_EQUAL_SIDES.contains(this.comparison.getOperatorName())
				&& this.comparison.getLeftOperand().getValue(state) == null
				&& this.comparison.getRightOperand().getValue(state) == null;
	}

	@Override
	public String toStringAST() {
		return this.comparison.toStringAST();
	}

}
