package dev.stoma.internal.management.views;

import java.lang.reflect.Field;
import java.net.URI;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.TemporalAccessor;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.regex.Pattern;

import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.Secret;
import dev.stoma.Template;
import dev.stoma.internal.assembly.ConfiguredPolicy;
import dev.stoma.internal.assembly.PolicyReference;
import dev.stoma.internal.assembly.PolicyUse;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.support.options.DeclaredUpstreams;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.internal.support.options.SecretOption;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.unit.DataSize;

/**
 * A policy's options as plain values, with everything that may be secret hidden.
 */
public final class OptionViews {

	static final String REDACTED = "[REDACTED]";

	static final String JAVA = "[Java code]";

	private static final int MAX_DEPTH = 16;

	private static final boolean ACTUATOR_PRESENT = ClassUtils
		.isPresent("org.springframework.boot.actuate.endpoint.SanitizingFunction", OptionViews.class.getClassLoader());

	private static final Pattern SENSITIVE = Pattern.compile("secret|key|token|password|credential",
			Pattern.CASE_INSENSITIVE);

	/** Names of maps whose values go into headers or a query. */
	private static final Pattern SENT = Pattern.compile("header|query|cookie", Pattern.CASE_INSENSITIVE);

	/** Up to the last {@code @}, as a password may be typed with any character. */
	private static final Pattern URL_CREDENTIALS = Pattern.compile("://\\S*@");

	private static final Pattern URL_QUERY = Pattern.compile("(?s)((?:://|^/)[^?]*\\?).+");

	private final Map<Object, String> beanNames = new IdentityHashMap<>();

	private final BiFunction<String, Object, @Nullable Object> sanitizer;

	public OptionViews(ConfigurableListableBeanFactory beans) {
		for (String name : beans.getSingletonNames()) {
			this.beanNames.putIfAbsent(beans.getSingleton(name), name);
		}
		this.sanitizer = ACTUATOR_PRESENT ? new ActuatorSanitizers(beans)::apply : (key, value) -> value;
	}

	static boolean isSensitive(String name) {
		return SENSITIVE.matcher(name).find();
	}

	public Object ofPolicy(PolicyUse use) {
		Object options = use.options();
		if (options instanceof Policy && !(options instanceof PolicySpec)) {
			return this.beanNames.containsKey(options) ? Map.of("bean", this.beanNames.get(options)) : Map.of();
		}
		return fields(options, new ValuePath(use.name(), false, false, 0));
	}

	public @Nullable Object ofValue(String name, Object value) {
		return view(value, new ValuePath(name, false, false, 0));
	}

	private Map<String, @Nullable Object> fields(Object options, ValuePath position) {
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		for (Field field : OptionFields.of(options.getClass())) {
			String name = DataObjectPropertyName.toDashedForm(field.getName());
			Object value = ReflectionUtils.getField(field, options);
			if (value == null) {
				continue;
			}
			if (field.isAnnotationPresent(Secret.class) || field.isAnnotationPresent(SecretOption.class)) {
				view.put(name, REDACTED);
			}
			else if (field.getName().endsWith("Bean")) {
				view.put(name, this.beanNames.getOrDefault(value, JAVA));
			}
			else {
				// A list or text under such a name holds names, and not values.
				boolean sent = SENT.matcher(name).find() && !(value instanceof String) && !isListOfText(value);
				view.put(name, view(value, position.child(name, sent)));
			}
		}
		if (!view.containsKey("instance")) {
			addInlineDefaults(options.getClass(), view, position);
		}
		return view;
	}

	private void addInlineDefaults(Class<?> type, Map<String, @Nullable Object> view, ValuePath position) {
		for (Field constant : type.getDeclaredFields()) {
			InlineDefault option = constant.getAnnotation(InlineDefault.class);
			if (option != null && !view.containsKey(option.value())) {
				ReflectionUtils.makeAccessible(constant);
				view.put(option.value(),
						view(ReflectionUtils.getField(constant, null), position.child(option.value(), false)));
			}
		}
	}

	private static boolean isListOfText(Object value) {
		return value instanceof Collection<?> items && items.stream().allMatch(String.class::isInstance);
	}

	private @Nullable Object view(@Nullable Object value, ValuePath position) {
		if (value == null || position.depth() > MAX_DEPTH) {
			return null;
		}
		if (value instanceof Map<?, ?> map) {
			return entries(map, position);
		}
		if (value instanceof Collection<?> items) {
			return items.stream().map((item) -> view(item, position.child("", false))).toList();
		}
		if (value instanceof Template template && template.isStructured()) {
			return view(Json.parse(template.toString()), position);
		}
		Object scalar = scalar(value, position);
		return (scalar != null) ? this.sanitizer.apply(position.path(), scalar) : object(value, position);
	}

	private Object entries(Map<?, ?> map, ValuePath position) {
		if (position.sensitive() && !map.isEmpty()) {
			// Its keys may be the secrets.
			return REDACTED;
		}
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		map.forEach((key, item) -> {
			String name = String.valueOf(key);
			ValuePath entry = position.child(name, SENT.matcher(name).find());
			view.put(name, (item instanceof Number && entry.hidesText()) ? REDACTED : view(item, entry));
		});
		return view;
	}

	private static @Nullable Object scalar(Object value, ValuePath position) {
		if (value instanceof Boolean || value instanceof Number) {
			return value;
		}
		if (value instanceof Enum<?> constant) {
			return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
		}
		if (value instanceof Duration time) {
			return (time.toMillis() % 1000 == 0) ? time.toSeconds() + "s" : time.toMillis() + "ms";
		}
		if (value instanceof DataSize size) {
			return size(size.toBytes());
		}
		if (value instanceof Condition condition) {
			return position.hidesText() ? REDACTED : RouteViews.condition(condition);
		}
		if (value instanceof CharSequence || value instanceof Template || value instanceof URI
				|| value instanceof Pattern || value instanceof TemporalAccessor || value instanceof ZoneId) {
			return position.hidesText() ? REDACTED : withoutUrlSecrets(value.toString());
		}
		return null;
	}

	private static String size(long bytes) {
		if (bytes == 0 || bytes % 1024 != 0) {
			return bytes + "B";
		}
		return (bytes % (1 << 20) == 0) ? (bytes >> 20) + "MB" : (bytes >> 10) + "KB";
	}

	private static String withoutUrlSecrets(String text) {
		String bare = URL_QUERY.matcher(text).replaceFirst("$1" + REDACTED);
		return URL_CREDENTIALS.matcher(bare).replaceAll("://" + REDACTED + "@");
	}

	private @Nullable Object object(Object value, ValuePath position) {
		if (this.beanNames.containsKey(value)) {
			return this.beanNames.get(value);
		}
		if (value instanceof DeclaredUpstream upstream) {
			UpstreamOptions options = DeclaredUpstreams.options(upstream);
			return (options.name != null) ? options.name : fields(options, position);
		}
		if (value instanceof Policy policy) {
			return nestedPolicy(PolicyDeclaration.of(policy), position);
		}
		// Only what is shaped like options: a live object has secrets that nobody marked.
		return OptionFields.isOptions(value) ? fields(value, position) : JAVA;
	}

	private Object nestedPolicy(PolicyDeclaration declaration, ValuePath position) {
		Policy policy = declaration.getPolicy();
		if (policy instanceof PolicyReference reference) {
			return reference.target();
		}
		if (!(policy instanceof PolicySpec)) {
			return this.beanNames.getOrDefault(policy, JAVA);
		}
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		view.put("type", declaration.getType());
		view.putAll(
				fields((policy instanceof ConfiguredPolicy<?> configured) ? configured.options() : policy, position));
		return view;
	}

	/**
	 * Where a value lies.
	 *
	 * @param path the dotted names that lead to it
	 * @param sensitive whether one of them speaks of a secret
	 * @param sent whether it is a header's or a parameter's value
	 * @param depth how deep it lies
	 */
	private record ValuePath(String path, boolean sensitive, boolean sent, int depth) {

		ValuePath child(String name, boolean sent) {
			return new ValuePath(name.isEmpty() ? this.path : this.path + "." + name,
					this.sensitive || isSensitive(name), this.sent || sent, this.depth + 1);
		}

		boolean hidesText() {
			return this.sensitive || this.sent;
		}

	}

}
