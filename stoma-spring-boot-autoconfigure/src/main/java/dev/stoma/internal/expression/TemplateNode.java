package dev.stoma.internal.expression;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/** One node of a parsed template. */
public sealed interface TemplateNode {

	@Nullable Object value(Function<ParsedExpression, @Nullable Object> evaluate);

	boolean isLiteral();

	default String text(Function<ParsedExpression, @Nullable Object> evaluate) {
		return asText(value(evaluate));
	}

	static TemplateNode parse(@Nullable Object source, Set<String> extraNames,
			Consumer<@Nullable Object> checkConstant) {

		if (source instanceof Map<?, ?> map) {
			Map<String, TemplateNode> fields = new LinkedHashMap<>();
			map.forEach((key, value) -> fields.put(String.valueOf(key), parse(value, extraNames, checkConstant)));
			return new Fields(fields);
		}
		if (source instanceof Collection<?> items) {
			return new Items(items.stream().map((item) -> parse(item, extraNames, checkConstant)).toList());
		}
		if (source instanceof String text && text.contains("#{")) {
			List<TemplateNode> parts = ParsedExpression.parseTemplate(text, extraNames, Constant::new,
					ExpressionNode::new);
			return (parts.size() == 1) ? parts.get(0) : new Joined(parts);
		}
		checkConstant.accept(source);
		return new Constant(source);
	}

	static String asText(@Nullable Object value) {
		if (value instanceof Collection<?> items) {
			return items.stream().filter(Objects::nonNull).map(TemplateNode::asText).collect(Collectors.joining(","));
		}
		return (value == null) ? "" : (value instanceof Map) ? Json.text(value) : value.toString();
	}

	/** Text with no expression. */
	record Constant(@Nullable Object constant) implements TemplateNode {

		@Override
		public @Nullable Object value(Function<ParsedExpression, @Nullable Object> evaluate) {
			return this.constant;
		}

		@Override
		public boolean isLiteral() {
			return true;
		}

	}

	/** One expression, whose value keeps its type. */
	record ExpressionNode(ParsedExpression expression) implements TemplateNode {

		@Override
		public @Nullable Object value(Function<ParsedExpression, @Nullable Object> evaluate) {
			return evaluate.apply(this.expression);
		}

		@Override
		public boolean isLiteral() {
			return false;
		}

	}

	/** Text and expressions, joined as text. */
	record Joined(List<TemplateNode> parts) implements TemplateNode {

		@Override
		public Object value(Function<ParsedExpression, @Nullable Object> evaluate) {
			StringBuilder text = new StringBuilder();
			this.parts.forEach((part) -> text.append(part.text(evaluate)));
			return text.toString();
		}

		@Override
		public boolean isLiteral() {
			return false;
		}

	}

	/** A JSON object whose values are templates. */
	record Fields(Map<String, TemplateNode> fields) implements TemplateNode {

		@Override
		public Object value(Function<ParsedExpression, @Nullable Object> evaluate) {
			Map<String, @Nullable Object> values = new LinkedHashMap<>();
			this.fields.forEach((name, field) -> values.put(name, field.value(evaluate)));
			return values;
		}

		@Override
		public boolean isLiteral() {
			return this.fields.values().stream().allMatch(TemplateNode::isLiteral);
		}

	}

	/** A JSON array whose items are templates. */
	record Items(List<TemplateNode> items) implements TemplateNode {

		@Override
		public Object value(Function<ParsedExpression, @Nullable Object> evaluate) {
			List<@Nullable Object> values = new ArrayList<>(this.items.size());
			this.items.forEach((item) -> values.add(item.value(evaluate)));
			return values;
		}

		@Override
		public boolean isLiteral() {
			return this.items.stream().allMatch(TemplateNode::isLiteral);
		}

	}

}
