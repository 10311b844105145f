package dev.stoma.policy.auth;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.clientcert.CertificateAllowList;
import dev.stoma.internal.policy.clientcert.CertificateClaims;
import dev.stoma.internal.policy.clientcert.ClientCertAuthHandler;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Identifies the caller by its TLS certificate: the one that the server verified, or one
 * that a trusted proxy verified and passes in a header.
 */
@WithoutMdc
public final class ClientCertAuth extends PolicySpec {

	/**
	 * The header in which a trusted proxy passes the certificate. Without it, the
	 * connection's is used.
	 */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private @Nullable String headerName;

	/** The certificates to admit. By default, all that were verified. */
	private @Nullable Allow allow;

	/**
	 * The claim that names the caller. By default, {@code spiffe_id}, else {@code cn},
	 * else {@code subject}.
	 */
	private @Nullable String nameClaim;

	/** A header that tells the upstream the caller's name. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private @Nullable String identityHeader;

	/** Claims to send upstream, each with the name of its header. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private Map<String, String> forwardClaims = new LinkedHashMap<>();

	/** Whether the upstream gets the certificate in Client-Cert (RFC 9440). */
	private boolean forwardCertificate;

	/** Whether a request with no certificate passes, with no identity. */
	private boolean optional;

	private ClientCertAuth() {
		// Before the others, so that a token can be checked against the certificate.
		super("client-cert-auth", Priority.AUTHENTICATION - 1);
	}

	/** Admits every certificate that was verified. */
	public static ClientCertAuth create() {
		return new ClientCertAuth();
	}

	/** Takes the certificate from this header of a trusted proxy. */
	public ClientCertAuth headerName(String headerName) {
		this.headerName = headerName;
		return this;
	}

	/** Admits these distinguished names. */
	public ClientCertAuth allowSubjects(String... subjects) {
		allowed().subjects = List.of(subjects);
		return this;
	}

	/** Admits these common names. */
	public ClientCertAuth allowCommonNames(String... commonNames) {
		allowed().commonNames = List.of(commonNames);
		return this;
	}

	/** Admits these DNS names; {@code *.} stands for one label. */
	public ClientCertAuth allowDnsNames(String... dnsNames) {
		allowed().dnsNames = List.of(dnsNames);
		return this;
	}

	/**
	 * Admits these URIs, such as SPIFFE ids; a final {@code *} after a slash stands for
	 * any path below.
	 */
	public ClientCertAuth allowUris(String... uris) {
		allowed().uris = List.of(uris);
		return this;
	}

	/** Admits these e-mail addresses. */
	public ClientCertAuth allowEmails(String... emails) {
		allowed().emails = List.of(emails);
		return this;
	}

	/** Admits the certificates with these SHA-256 digests, in hexadecimal. */
	public ClientCertAuth allowFingerprints(String... fingerprints) {
		allowed().fingerprints = List.of(fingerprints);
		return this;
	}

	/** Names the caller by this claim. */
	public ClientCertAuth nameClaim(String claim) {
		this.nameClaim = claim;
		return this;
	}

	/**
	 * Sends the caller's name upstream in this header, which clients then cannot send.
	 */
	public ClientCertAuth identityHeader(String header) {
		this.identityHeader = header;
		return this;
	}

	/** Sends a claim upstream in a header, which clients then cannot send. */
	public ClientCertAuth forwardClaim(String claim, String header) {
		this.forwardClaims.put(claim, header);
		return this;
	}

	/** Sets whether the upstream gets the certificate in {@code Client-Cert}. */
	public ClientCertAuth forwardCertificate(boolean forward) {
		this.forwardCertificate = forward;
		return this;
	}

	/** Sets whether a request with no certificate passes, with no identity. */
	public ClientCertAuth optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	private Allow allowed() {
		this.allow = (this.allow != null) ? this.allow : new Allow();
		return this.allow;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		IdentityForwarding forwarding = IdentityForwarding.of(context);
		if (this.identityHeader != null) {
			forwarding.identityHeader("identity-header", this.identityHeader, Identity::name);
		}
		this.forwardClaims.forEach((claim, header) -> {
			CertificateClaims.checkName(context, "forward-claims", claim);
			forwarding.identityHeader("forward-claims", header, (caller) -> caller.claim(claim));
		});
		if (this.nameClaim != null) {
			CertificateClaims.checkName(context, "name-claim", this.nameClaim);
		}
		Allow lists = this.allow;
		Predicate<Map<String, Object>> admitted = (lists == null) ? (claims) -> true
				: new CertificateAllowList(context, new CertificateAllowList.Settings(lists.subjects, lists.commonNames,
						lists.dnsNames, lists.uris, lists.emails, lists.fingerprints));
		return OptionalAuthenticator.of(new ClientCertAuthHandler(context, forwarding,
				new ClientCertAuthHandler.Settings(this.headerName, admitted, this.nameClaim, this.forwardCertificate)),
				this.optional);
	}

	/** The option {@code allow}. A certificate must fit one entry of one list. */
	static final class Allow {

		/** A list of distinguished names. Quote each one, because it contains commas. */
		private @Nullable List<String> subjects;

		/** Common names. */
		private @Nullable List<String> commonNames;

		/** DNS names; *. stands for one label. */
		private @Nullable List<String> dnsNames;

		/**
		 * URIs, such as SPIFFE ids; a final * after a slash stands for any path below.
		 */
		private @Nullable List<String> uris;

		/** E-mail addresses. */
		private @Nullable List<String> emails;

		/** SHA-256 digests of whole certificates, in hexadecimal. */
		private @Nullable List<String> fingerprints;

	}

}
