package dev.stoma.internal.config;

import java.lang.reflect.Constructor;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Upstream;
import dev.stoma.internal.consumers.ConsumerOptions;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanInstantiationException;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Binds options to the fields of a class or the components of a record.
 */
final class OptionsBinder {

	private static final Pattern NAMED_GROUP = Pattern.compile("\\(\\?P?<(\\w+)>");

	/** The classes that can be written as one of their options alone. */
	static final Map<Class<?>, String> SHORT_FORMS = Map.of(UpstreamOptions.Address.class, "url",
			UpstreamOptions.HttpProxy.class, "url", ConsumerOptions.Key.class, "key");

	private final ListableBeanFactory beans;

	private @Nullable StoredOptions limits;

	private final ValueBinder values;

	private final PolicyBinder policies;

	private final UpstreamBinder upstreams;

	OptionsBinder(Placeholders placeholders, ListableBeanFactory beans, PolicyCatalog catalog) {
		this.beans = beans;
		this.values = new ValueBinder(placeholders, this::composite);
		this.policies = new PolicyBinder(this, catalog);
		this.upstreams = new UpstreamBinder(this);
	}

	/** Refuses the options that a stored route may not have. */
	OptionsBinder limitedBy(StoredOptions limits) {
		this.limits = limits;
		return this;
	}

	/** Reports a type of policy that may not be declared here. */
	boolean allows(PolicyFactory<?> factory, ConfigNode node, BindingContext context) {
		return this.limits == null || this.limits.allows(factory, node, context);
	}

	ValueBinder values() {
		return this.values;
	}

	PolicyBinder policies() {
		return this.policies;
	}

	UpstreamBinder upstreams() {
		return this.upstreams;
	}

	private @Nullable Object composite(ConfigNode node, Class<?> type, BindingContext context) {
		if (type == Policy.class) {
			return this.policies.bind(node, context, null);
		}
		if (Scalars.isClientBean(type)) {
			return bean(node, type, context);
		}
		if (type == Upstream.class) {
			return this.upstreams.bind(node, context);
		}
		String shortKey = SHORT_FORMS.get(type);
		ConfigNode shorthand = (shortKey != null) ? node.shorthand() : null;
		if (shorthand == null && !isMap(node, BindableOption.of(type).keySet(), context)) {
			return null;
		}
		Map<String, ConfigNode> written = read(node, BindableOption.of(type).keySet(), context);
		if (shortKey != null && shorthand != null) {
			written.putIfAbsent(shortKey, shorthand);
		}
		return create(type, written, node, context);
	}

	/** Checks that a node has options, rather than a value or items. */
	static boolean isMap(ConfigNode node, Collection<String> known, BindingContext context) {
		if (node.scalar() != null || node.isList()) {
			context.reject(node, "Give options here, as 'name: value' with a space after the colon. They are: "
					+ String.join(", ", known));
			return false;
		}
		return true;
	}

	/** The options that are written, with a fault for each other key. */
	static Map<String, ConfigNode> read(ConfigNode node, Collection<String> known, BindingContext context) {
		Map<String, ConfigNode> written = node.options(known, (key, source) -> unknown(key, source, known, context));
		written.values().removeIf(ConfigNode::isNull);
		written.forEach((name, option) -> {
			if (option.isRepeated()) {
				context.at(name).reject(option, "This is given twice, in different spellings. Remove one");
			}
		});
		return written;
	}

	private static void unknown(String key, SourceEntry source, Collection<String> known, BindingContext context) {
		String location = source.value().location();
		if (source.isVariable()) {
			// Kubernetes, for one, sets STOMA_PORT for a service named stoma.
			if (!known.contains("definitions")) {
				context.declaration()
					.warn(context.option(), location,
							"The variable names no option, and is ignored. " + Suggestions.remedy(key, known));
			}
			return;
		}
		// A missing space or an unquoted comma turns part of a value into a key.
		String name = key.replaceFirst("(?s)[:=\\s].*", "");
		String remedy = remedy(name, known);
		if (!name.equals(key)) {
			context.declaration()
				.reject(context.at(name).option(), location, "Write 'name: value', with a colon and a plain space");
		}
		else if (source.value() instanceof SourceValue.Scalar scalar && scalar.type() == SourceValue.Type.MISSING
				&& !remedy.startsWith("Did")) {
			context.declaration()
				.reject(context.option(), location,
						"There is an unknown key with no value. If it is the rest of a value that has a comma, put that value in quotes. "
								+ remedy);
		}
		else {
			context.declaration().reject(context.at(name).option(), location, "There is no such option. " + remedy);
		}
	}

	private static String remedy(String name, Collection<String> known) {
		boolean belongsToUpstream = known.contains("without") && BindableOption.of(UpstreamOptions.class)
			.keySet()
			.stream()
			.anyMatch((option) -> SourceEntry.canonical(option).equals(SourceEntry.canonical(name)));
		return belongsToUpstream
				? "It belongs under 'upstream', as in upstream: {"
						+ (UpstreamBinder.KINDS.contains(name) ? "" : "url: ..., ") + name + ": ...}"
				: Suggestions.remedy(name, known);
	}

	/** Makes an instance from those of the written options that are its own. */
	<T> @Nullable T create(Class<T> type, Map<String, ConfigNode> written, ConfigNode whole, BindingContext context) {
		int before = context.declaration().faultCount();
		Map<String, Object> bound = new HashMap<>();
		written.forEach((name, node) -> {
			BindableOption option = BindableOption.of(type).get(name);
			Object value = (option != null) ? value(type, option, node, written, context) : null;
			if (value != null) {
				bound.put(name, value);
			}
		});
		try {
			return type.isRecord() ? record(type, bound, whole, context) : instance(type, bound);
		}
		catch (BeanInstantiationException ex) {
			if (context.declaration().faultCount() > before || context.declaration().hasFailed()
					|| context.declaration().isDisabled()) {
				return null;
			}
			Throwable cause = NestedExceptionUtils.getMostSpecificCause(ex);
			return context.reject(whole,
					(cause instanceof NoSuchMethodException || cause instanceof BeansException)
							? type.getName() + " must be a record or have a constructor without arguments"
							: Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
		}
	}

	private @Nullable Object value(Class<?> owner, BindableOption option, ConfigNode node,
			Map<String, ConfigNode> siblings, BindingContext parent) {
		BindingContext context = parent.at(option);
		ConfigNode own = (option.isBean() || Scalars.isSingle(option.type().toClass())) ? node.withoutLongerVariables()
				: node;
		if (own.isAbsent() || (this.limits != null && !this.limits.allows(owner, option, own, context))) {
			return null;
		}
		ConfigNode regex = option.name().equals("replacement") ? siblings.get("regex") : null;
		SourceValue.Scalar pattern = (regex != null) ? regex.scalar() : null;
		if (pattern != null) {
			// Otherwise ${path} would be the PATH variable.
			context = context.withGroups(NAMED_GROUP.matcher(pattern.text())
				.results()
				.map((group) -> group.group(1))
				.collect(Collectors.toSet()));
		}
		return option.isBean() ? bean(own, option.type().toClass(), context)
				: this.values.bind(own, option.type(), context);
	}

	private @Nullable Object bean(ConfigNode node, Class<?> type, BindingContext context) {
		String text = this.values.text(node, context);
		if (text == null || context.declaration().isDisabled()) {
			return null;
		}
		String name = text.strip();
		if (!this.beans.containsBean(name)) {
			return context.reject(node,
					"There is no bean named '" + name + "'. "
							+ Suggestions.remedy(name,
									Arrays.stream(this.beans.getBeanNamesForType(type))
										.filter((candidate) -> !candidate.contains("."))
										.toList()));
		}
		Object bean = this.beans.getBean(name);
		return type.isInstance(bean) ? bean
				: context.reject(node, "The bean '" + name + "' must be a " + type.getName());
	}

	private static <T> T instance(Class<T> type, Map<String, Object> bound) {
		T instance = BeanUtils.instantiateClass(type);
		BindableOption.of(type).forEach((name, option) -> {
			if (bound.containsKey(name)) {
				ReflectionUtils.setField(option.field(), instance, bound.get(name));
			}
		});
		return instance;
	}

	private <T> T record(Class<T> type, Map<String, Object> bound, ConfigNode whole, BindingContext context) {
		List<BindableOption> options = List.copyOf(BindableOption.of(type).values());
		Constructor<T> constructor;
		try {
			constructor = type.getDeclaredConstructor(
					options.stream().map((option) -> option.field().getType()).toArray(Class[]::new));
		}
		catch (NoSuchMethodException ex) {
			throw new BeanInstantiationException(type, "No canonical constructor", ex);
		}
		@Nullable Object[] arguments = new Object[options.size()];
		for (int i = 0; i < arguments.length; i++) {
			BindableOption option = options.get(i);
			DefaultValue fallback = constructor.getParameters()[i].getAnnotation(DefaultValue.class);
			Class<?> raw = option.type().toClass();
			arguments[i] = bound.get(option.name());
			if (arguments[i] == null
					&& (fallback != null || Collection.class.isAssignableFrom(raw) || raw == Map.class)) {
				String text = (fallback != null) ? String.join(",", fallback.value()) : "";
				arguments[i] = this.values.bind(whole.withText(text), option.type(), context.at(option));
			}
		}
		return BeanUtils.instantiateClass(constructor, arguments);
	}

}
