/** Users' names, for places where VS Code would read markup in them. */

/** In a label, `$(name)` draws an icon. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\([\w~-]+\)/g, "\\$&");
}

/** In a notification, `[text](address)` is a link, which may run a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}
