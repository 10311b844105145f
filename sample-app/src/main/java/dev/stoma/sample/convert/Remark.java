package dev.stoma.sample.convert;

/**
 * Something that the reader of a conversion must know.
 *
 * @param subject the route or the profile that it is about; empty for the whole file
 * @param text what differs, and what to do
 * @param gap whether something was left out, rather than converted with a difference
 */
public record Remark(String subject, String text, boolean gap) {

	String comment() {
		return (this.gap ? "NOT CONVERTED: " : "Note: ") + this.text;
	}

	Remark within(String outer) {
		return outer.isEmpty() ? this
				: new Remark(this.subject.isEmpty() ? outer : outer + ", " + this.subject, this.text, this.gap);
	}

	@Override
	public String toString() {
		return (this.gap ? "not converted: " : "note: ") + (this.subject.isEmpty() ? "" : this.subject + ": ")
				+ this.text;
	}

}
