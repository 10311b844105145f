package dev.stoma.internal.expression;

import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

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
 * A comparison in which both sides may be absent. To SpEL two nulls are equal, so
 * {@code query('org') == claim('org')} would hold for a caller with neither. This node
 * notes the case, so that the condition can be judged by both outcomes.
 */
final class AbsentComparison extends SpelNodeImpl {

	private static final Set<String> OPERATORS = Set.of("==", "!=", "<", "<=", ">", ">=");

	private static final Set<String> HOLD_FOR_EQUAL_SIDES = Set.of("==", "<=", ">=");

	private static final Pattern READS_REQUEST = Pattern
		.compile("\\b(principal\\b|ip\\b|(header|query|cookie|param|claim|attr|json|responseHeader)\\()");

	private final Operator comparison;

	private AbsentComparison(Operator comparison) {
		super(comparison.getStartPosition(), comparison.getEndPosition(), comparison);
		this.comparison = comparison;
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
		boolean needed = node instanceof Operator operator && OPERATORS.contains(operator.getOperatorName())
				&& !(node.getChild(0) instanceof Literal) && !(node.getChild(1) instanceof Literal)
				&& READS_REQUEST.matcher(node.toStringAST()).find();
		return needed ? new AbsentComparison((Operator) node) : (SpelNodeImpl) node;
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
		boolean asForEqualSides = holds == HOLD_FOR_EQUAL_SIDES.contains(this.comparison.getOperatorName());
		if (asForEqualSides && this.comparison.getLeftOperand().getValue(state) == null
				&& this.comparison.getRightOperand().getValue(state) == null
				&& state.getRootContextObject().getValue() instanceof ExpressionRoot root) {
			boolean inverted = ((root.inverted >> root.absentComparisons++) & 1) != 0;
			return BooleanTypedValue.forValue(holds != inverted);
		}
		return result;
	}

	@Override
	public String toStringAST() {
		return this.comparison.toStringAST();
	}

}
