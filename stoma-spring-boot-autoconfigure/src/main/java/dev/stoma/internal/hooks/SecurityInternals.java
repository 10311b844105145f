package dev.stoma.internal.hooks;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ReflectionUtils;

/**
 * Reads Spring Security's objects by name, since its modules are optional.
 */
public final class SecurityInternals {

	static final String ACCESS_DENIED = "org.springframework.security.access.AccessDeniedException";

	static final String UNAUTHENTICATED = "org.springframework.security.core.AuthenticationException";

	static final String CONFIGURATION = "org.springframework.security.config.annotation.web.reactive.WebFluxSecurityConfiguration";

	static final String FILTER_BEAN = CONFIGURATION + ".WebFilterChainFilter";

	static final String OAUTH2_FAILURE = "org.springframework.security.oauth2.core.OAuth2AuthorizationException";

	static final String NEEDS_AUTHORIZATION = "org.springframework.security.oauth2.client.ClientAuthorizationRequiredException";

	private SecurityInternals() {
	}

	/** Whether Spring Security's web filter is among the beans. */
	public static boolean hasWebFilter(BeanFactory beans) {
		return beans.containsBean(FILTER_BEAN);
	}

	public static boolean isAccessDenied(Throwable error) {
		return isInstance(error, ACCESS_DENIED);
	}

	public static boolean isAuthenticationFailure(Throwable error) {
		return isInstance(error, UNAUTHENTICATED);
	}

	/** Whether Spring Security's OAuth 2 client could get no token. */
	public static boolean isOAuth2Failure(Throwable error) {
		return isInstance(error, OAUTH2_FAILURE);
	}

	/** Whether its web filter would answer this error with a redirect to the provider. */
	public static boolean needsAuthorization(Throwable error) {
		return isInstance(error, NEEDS_AUTHORIZATION);
	}

	private static boolean isInstance(Object value, String className) {
		for (Class<?> type = value.getClass(); type != null; type = type.getSuperclass()) {
			if (type.getName().equals(className)) {
				return true;
			}
		}
		return false;
	}

	/** The claims of a JWT, or the attributes of an OAuth 2 principal. */
	@SuppressWarnings("unchecked")
	public static Map<String, Object> claims(@Nullable Object subject) {
		for (String getter : List.of("getClaims", "getAttributes")) {
			Method method = (subject != null) ? ReflectionUtils.findMethod(subject.getClass(), getter) : null;
			if (method != null && Map.class.isAssignableFrom(method.getReturnType()) && method.trySetAccessible()
					&& ReflectionUtils.invokeMethod(method, subject) instanceof Map<?, ?> found) {
				return (Map<String, Object>) found;
			}
		}
		return Map.of();
	}

}
