package dev.stoma.internal.web;

import java.security.Principal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Identity;
import dev.stoma.internal.hooks.SecurityInternals;
import org.jspecify.annotations.Nullable;

import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.util.ClassUtils;

/**
 * Turns the principal that an earlier filter established into an identity.
 */
final class Principals {

	private static final boolean SECURITY_PRESENT = ClassUtils
		.isPresent("org.springframework.security.core.Authentication", Principals.class.getClassLoader());

	private Principals() {
	}

	static @Nullable Identity identity(Principal principal) {
		return SECURITY_PRESENT ? Security.identity(principal) : named(principal);
	}

	private static Identity named(Principal principal) {
		return Identity.of(Objects.requireNonNullElse(principal.getName(), ""));
	}

	/** A separate class, so that it loads only with Spring Security. */
	private static final class Security {

		static @Nullable Identity identity(Principal principal) {
			if (!(principal instanceof Authentication authentication)) {
				return named(principal);
			}
			if (!authentication.isAuthenticated() || authentication instanceof AnonymousAuthenticationToken) {
				return null;
			}
			List<String> roles = new ArrayList<>();
			List<String> scopes = new ArrayList<>();
			for (GrantedAuthority granted : authentication.getAuthorities()) {
				String authority = granted.getAuthority();
				if (authority != null && authority.startsWith("SCOPE_")) {
					scopes.add(authority.substring("SCOPE_".length()));
				}
				else if (authority != null && !authority.startsWith("FACTOR_")) {
					roles.add(authority.startsWith("ROLE_") ? authority.substring("ROLE_".length()) : authority);
				}
			}
			Map<String, Object> claims = SecurityInternals.claims(authentication.getPrincipal());
			return named(principal).roles(roles)
				.scopes(scopes)
				.claims(claims)
				.issuer(Objects.toString(claims.get("iss"), null));
		}

	}

}
