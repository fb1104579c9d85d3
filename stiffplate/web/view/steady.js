// Holds the form. When its fields are built anew, it keeps the scroll position, and the focus on the same control.
const FOCUSABLE = "input, textarea, button";

export default {
  template: `<div @focusin="focused = $event.target"><slot /></div>`,
  created() {
    this.focused = null;
  },
  beforeUpdate() {
    this.top = this.$el.scrollTop;
    this.hadFocus = this.$el.contains(document.activeElement) || document.activeElement === document.body;
  },
  updated() {
    if (this.content === this.$el.firstElementChild) return;
    this.content = this.$el.firstElementChild;
    const name = this.hadFocus && this.focused?.closest("[data-control]")?.dataset.control;
    const control = name && this.$el.querySelector(`[data-control="${CSS.escape(name)}"]`);
    if (control) (control.matches(FOCUSABLE) ? control : control.querySelector(FOCUSABLE))?.focus({ preventScroll: true });
    this.$el.scrollTop = this.top;
  },
};
