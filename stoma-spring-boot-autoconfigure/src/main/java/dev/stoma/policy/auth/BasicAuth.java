package dev.stoma.policy.auth;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.basicauth.BasicAuthHandler;
import dev.stoma.internal.policy.basicauth.PasswordChecker;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Checks a name and a password by HTTP Basic (RFC 7617), against a list of users or
 * through a validator.
 */
@WithoutMdc
public final class BasicAuth extends PolicySpec {

	/** The known users. */
	private List<User> users = new ArrayList<>();

	/** Checks a name and password. */
	private @Nullable Validator validatorBean;

	/** The realm that the challenge names. */
	private String realm = "Restricted";

	/** A header that tells the upstream the caller's name. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private @Nullable String identityHeader;

	/** Whether the upstream gets the {@code Authorization} header. */
	private boolean forwardCredentials;

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private BasicAuth() {
		super("basic-auth", Priority.AUTHENTICATION);
	}

	/** Starts the options, which need users or a validator. */
	public static BasicAuth create() {
		return new BasicAuth();
	}

	/**
	 * Adds a user.
	 * @param name the name, without a colon
	 * @param password <code>{bcrypt}</code> and a hash, or <code>{noop}</code> and text
	 * @param roles the user's roles
	 * @return these options
	 */
	public BasicAuth user(String name, String password, String... roles) {
		User user = new User();
		user.name = name;
		user.password = password;
		user.roles = List.of(roles);
		this.users.add(user);
		return this;
	}

	/** Has this validator check names and passwords. */
	public BasicAuth validator(Validator validator) {
		this.validatorBean = validator;
		return this;
	}

	/** Names this realm in the challenge rather than {@code Restricted}. */
	public BasicAuth realm(String realm) {
		this.realm = realm;
		return this;
	}

	/**
	 * Sends the caller's name upstream in this header, which clients then cannot send.
	 */
	public BasicAuth identityHeader(String header) {
		this.identityHeader = header;
		return this;
	}

	/** Sets whether the upstream gets the password; by default it does not. */
	public BasicAuth forwardCredentials(boolean forward) {
		this.forwardCredentials = forward;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public BasicAuth optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		IdentityForwarding forwarding = IdentityForwarding.of(context);
		forwarding.credentialHeader("", "authorization", this.forwardCredentials);
		if (this.identityHeader != null) {
			forwarding.identityHeader("identity-header", this.identityHeader, Identity::name);
		}
		context.check(this.realm.chars().noneMatch(Character::isISOControl), "realm",
				"Must not hold control characters");
		AuthOptionChecks.exactlyOne(context, List.of("users", "validator-bean"),
				this.users.isEmpty() ? null : this.users, this.validatorBean);
		String challenge = "Basic realm=\"" + this.realm.replace("\\", "\\\\").replace("\"", "\\\"")
				+ "\", charset=\"UTF-8\"";
		Validator validator = this.validatorBean;
		if (validator != null) {
			return new BasicAuthHandler(challenge,
					(name, password, exchange) -> BeanCalls
						.<Identity>call(() -> validator.validate(name, password, exchange))
						.map(forwarding::admit));
		}
		return new BasicAuthHandler(challenge,
				new PasswordChecker(context,
						this.users.stream()
							.map((user) -> new PasswordChecker.User(user.name, user.password, user.roles))
							.toList(),
						forwarding));
	}

	/** Checks names and passwords in place of a list of users. */
	@FunctionalInterface
	public interface Validator {

		/**
		 * Checks one pair, without blocking or changing the request.
		 * @param name the name that the client sent
		 * @param password the password that the client sent
		 * @param exchange the request
		 * @return the caller, or empty if the pair is wrong
		 */
		Mono<Identity> validate(String name, String password, GatewayExchange exchange);

	}

	/** One item of {@code users}. */
	static final class User {

		/** The user's name. */
		private @Nullable String name;

		/**
		 * A hash after <code>{bcrypt}</code>, or plain text after <code>{noop}</code>.
		 */
		@Secret
		private @Nullable String password;

		/** The user's roles. */
		private List<String> roles = List.of();

	}

}
