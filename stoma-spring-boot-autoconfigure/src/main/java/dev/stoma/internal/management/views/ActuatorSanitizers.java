package dev.stoma.internal.management.views;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;

/** The application's own rules for hiding values. It is loaded only with Actuator. */
final class ActuatorSanitizers {

	private final List<SanitizingFunction> sanitizers;

	ActuatorSanitizers(BeanFactory beans) {
		this.sanitizers = beans.getBeanProvider(SanitizingFunction.class).orderedStream().toList();
	}

	@Nullable Object apply(String key, Object value) {
		SanitizableData data = new SanitizableData(null, key, value);
		for (SanitizingFunction sanitizer : this.sanitizers) {
			Object result = sanitizer.applyUnlessFiltered(data).getValue();
			if (!value.equals(result)) {
				return result;
			}
		}
		return value;
	}

}
