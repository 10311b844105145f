package dev.stoma.policy.auth;

import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.internal.policy.httpsignature.SignatureOptions;
import dev.stoma.internal.policy.httpsignature.StructuredFields;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The options that {@link GenerateHttpSignature} and {@link VerifyHttpSignature} share.
 *
 * @param <S> the subclass
 */
public abstract sealed class SignatureSpec<S extends SignatureSpec<S>> extends PolicySpec
		permits GenerateHttpSignature, VerifyHttpSignature {

	/**
	 * The signature's label in both headers. By default a new signature is {@code sig1},
	 * and the one to verify is the first with a known key.
	 */
	private @Nullable String label;

	/** The header that carries the signature. */
	private String signatureHeaderName = "Signature";

	/** The header that says what is signed. */
	private String signatureInputHeaderName = "Signature-Input";

	/** The largest body to hold for its digest. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	SignatureSpec(String type, int priority) {
		super(type, priority);
	}

	/** Uses the signature under this label. */
	public final S label(String label) {
		this.label = label;
		return self();
	}

	/** Uses this header rather than {@code Signature}. */
	public final S signatureHeaderName(String name) {
		this.signatureHeaderName = name;
		return self();
	}

	/** Uses this header rather than {@code Signature-Input}. */
	public final S signatureInputHeaderName(String name) {
		this.signatureInputHeaderName = name;
		return self();
	}

	/** Holds a body of up to this size rather than 1MB. */
	public final S maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return self();
	}

	SignatureOptions check(PolicyContext context) {
		context.check(this.label == null || StructuredFields.isKey(this.label), "label",
				"Must start with a lower-case letter, and go on with those, digits or _-.*");
		SignatureOptions shared = new SignatureOptions(this.label,
				OptionChecks.editableHeader(context::check, "signature-header-name", this.signatureHeaderName),
				OptionChecks.editableHeader(context::check, "signature-input-header-name",
						this.signatureInputHeaderName),
				OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize));
		context.check(!shared.signatureHeader().equalsIgnoreCase(shared.inputHeader()), "signature-input-header-name",
				"Must differ from signature-header-name");
		context.declareCredential(shared.signatureHeader());
		return shared;
	}

	@SuppressWarnings("unchecked")
	private S self() {
		return (S) this;
	}

}
