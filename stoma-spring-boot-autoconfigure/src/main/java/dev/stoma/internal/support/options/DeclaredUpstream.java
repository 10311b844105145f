package dev.stoma.internal.support.options;

/**
 * Lets the engine read an upstream's options without showing them in the API.
 */
public abstract class DeclaredUpstream {

	final UpstreamOptions options;

	protected DeclaredUpstream(UpstreamOptions options) {
		this.options = options;
	}

}
